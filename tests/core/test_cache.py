import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from jinja2 import DictLoader, Environment

import netgen
from netgen.core import cache
from netgen.core.template_cache import TemplateCache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.SETTING, str(tmp_path / "cache"))
    return tmp_path / "cache"


def entries(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def counted(*sources, **options):
    calls = []

    @cache.kept(*sources, **options)
    def third(x):
        calls.append(x)
        return x / 3

    return third, calls


def test_a_result_is_worked_out_once_for_each_content_code_and_tool(folder):
    third, calls = counted("core/cache.py")
    assert [third(1.0), third(1.0), third(2.0)] == [1 / 3, 1 / 3, 2 / 3]
    assert calls == [1.0, 2.0]
    for third, calls in (counted("core/units.py"), counted("core/cache.py", also=lambda: "another ngspice")):
        assert (third(1.0), calls) == (1 / 3, [1.0])


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:-3], lambda data: data.replace(b"0.3", b"0.4")]
)
def test_a_damaged_entry_is_rebuilt(folder, damage):
    third, calls = counted("core/cache.py")
    third(1.0)
    (entry,) = entries(folder)
    entry.write_bytes(damage(entry.read_bytes()))
    assert [third(1.0), third(1.0)] == [1 / 3, 1 / 3]
    assert len(calls) == 2


def test_a_folder_that_cannot_be_written_is_no_error(folder):
    folder.write_text("a file in its place")
    third, calls = counted("core/cache.py")
    assert [third(1.0), third(1.0)] == [1 / 3, 1 / 3]
    assert (len(calls), folder.read_text()) == (2, "a file in its place")


def test_a_reader_never_sees_half_an_entry(folder):
    name, data = cache.key("one"), bytes(1 << 18)

    def write_and_read(_):
        cache.write(name, data)
        return cache.read(name)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(write_and_read, range(40))) == {data}
    assert len(entries(folder)) == 1


def test_the_entries_used_longest_ago_make_room_and_other_files_stay(folder, monkeypatch):
    monkeypatch.setattr(cache, "LARGEST", 16 * 3 * 4096)
    names = [f"{n:064x}" for n in range(4)]
    for age, name in enumerate(names[:3]):
        cache.write(name, b"data")
        os.utime(path := next(folder.rglob(name)), (age, age))
    path.with_name("notes.txt").write_bytes(bytes(1 << 16))
    cache.read(names[0])
    cache.write(names[3], b"data")
    assert {path.name for path in entries(folder)} == {names[0], names[2], names[3], "notes.txt"}


@pytest.mark.ngspice
def test_a_repeated_run_derives_and_characterises_nothing(tmp_path):
    (tmp_path / "board.toml").write_text(netgen.example("map3612/typical"))
    script = (
        "import json, sys, netgen; from netgen.spice import remedies\n"
        "if sys.argv[1] == 'again': sys.modules.update(lcapy=None, sympy=None); remedies.alone = None\n"
        "print(json.dumps(netgen.run(netgen.load_design('board.toml'), sys.argv[1]).to_json()['checks']))"
    )
    first, again = (
        json.loads(subprocess.check_output([sys.executable, "-c", script, out], cwd=tmp_path))
        for out in ("first", "again")
    )
    assert first == again
    assert "<mfrac>" in (tmp_path / "again" / "report.html").read_text()


def test_a_template_is_compiled_once_for_each_text(folder):
    def rendered(text, may_compile):
        environment = Environment(
            loader=DictLoader({"a": text}), bytecode_cache=TemplateCache("core/units.py")
        )
        if not may_compile:
            environment.compile = None
        return environment.get_template("a").render(x=2)

    assert [rendered("{{ x }}", True), rendered("{{ x }}", False), rendered("{{ -x }}", True)] == [
        "2",
        "2",
        "-2",
    ]
