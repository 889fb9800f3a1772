"""Keeps Jinja's compiled templates in the user's cache. Compiling them would be a fifth of a short run."""

import marshal
import sys

import jinja2
from jinja2.bccache import Bucket, BytecodeCache

from netgen.core import cache


class TemplateCache(BytecodeCache):
    """`sources` set the environment up and hold its filters, which Jinja applies to constants as it compiles."""

    def __init__(self, *sources: str) -> None:
        self._sources = sources

    def load_bytecode(self, bucket: Bucket) -> None:
        if (data := cache.read(self._name(bucket))) is not None:
            bucket.code = marshal.loads(data)

    def dump_bytecode(self, bucket: Bucket) -> None:
        cache.write(self._name(bucket), marshal.dumps(bucket.code))

    def _name(self, bucket: Bucket) -> str:
        tools = sys.version, jinja2.__version__, cache.code(*self._sources)
        return cache.key("template", bucket.key, bucket.checksum, tools)
