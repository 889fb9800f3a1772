"""Writing a user's files whole or not at all."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from netgen.core.backups import Signature, is_foreign, is_untouched, move_aside, remember, was_edited
from netgen.core.errors import DiskError, InputError
from netgen.core.scratch import scratch

Content: TypeAlias = str | Iterable[str] | Path
"""A file's text, whole or in pieces, or a finished file to move."""


def has_other_text(path: Path, text: str) -> bool:
    """Whether writing `text` there would destroy something. A path that cannot be read is left to the write."""
    try:
        return path.is_file() and path.read_bytes() not in (text.encode(), b"")
    except OSError:
        return os.path.isfile(path)  # noqa: PTH113 (this one never raises)


def write_text(path: Path, text: str | Iterable[str], signature: Signature | None = None) -> None:
    """With a `signature`, an earlier file that lacks it, or that has been edited, is moved aside first."""
    try:
        differs = has_other_text(path, text) if isinstance(text, str) else path.is_file()
        aside = signature and differs and (is_foreign(path, signature) or was_edited(path))
        _replace({path: text}, [path] if aside else [])
    except OSError as error:
        raise DiskError(f"{path}: cannot write it ({error.strerror}); choose another path") from None
    if signature is not None and path.is_file():
        remember(path)


def publish(folder: Path, files: Mapping[str, tuple[Content | None, Signature]]) -> None:
    """Put a job's results in their folder, by name. An earlier file that lacks its signature is moved aside.

    A file without content is one that this job does not write. An earlier job's is removed, or it would pass for new.
    """
    try:
        signatures = {folder / name: signature for name, (_, signature) in files.items()}
        foreign = {path for path, signature in signatures.items() if is_foreign(path, signature)}
        new = {folder / name: content for name, (content, _) in files.items() if content is not None}
        _replace(new, [path for path in new if path in foreign])
        for path in signatures.keys() - foreign:
            if path not in new and path.is_file():
                path.unlink()
    except OSError as error:
        raise unwritable(folder, error) from None


def write_project(folder: Path, files: Mapping[str, str], *, source: Path, force: bool) -> None:
    """Files that belong together, and that people go on editing. With `force`, edited ones are moved aside."""
    paths = {folder / name: text for name, text in files.items()}
    for path in paths:
        if os.path.realpath(path) == os.path.realpath(source):
            raise InputError(f"{path}: is the design itself; give -o another folder")
    try:
        edited = [
            path for path, text in paths.items() if has_other_text(path, text) and not is_untouched(path)
        ]
        if edited and not force:
            raise InputError(
                f"{folder}: writing there would replace what may be your work: {', '.join(x.name for x in edited)}; "
                "give -o another folder, or add --force to keep each as a .bak file"
            )
        if taken := next((path for path in paths if path.is_dir()), None):
            raise InputError(f"{taken}: is a folder; give -o another folder")
        _replace(dict(paths), edited)
    except OSError as error:
        raise DiskError(f"{folder}: cannot write there ({error.strerror}); give -o another folder") from None
    for path in paths:
        remember(path)


def _replace(files: Mapping[Path, Content], aside: Iterable[Path]) -> None:
    """Complete all the new files beside the earlier ones, and only then replace those."""
    with contextlib.ExitStack() as stack:
        ready = {}
        for path, content in files.items():
            if path.exists() and not path.is_file():  # a pipe or a device is written to, never replaced
                _write(path, content)
                continue
            target = Path(os.path.realpath(path))
            ready[target] = stack.enter_context(scratch(target.parent)) / "partial"
            _write(ready[target], content)
        for path in aside:
            move_aside(path.resolve() if path.is_symlink() else path)
        for target, partial in ready.items():
            partial.replace(target)


def _write(path: Path, content: Content) -> None:
    if not isinstance(content, Path):
        with path.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines([content] if isinstance(content, str) else content)
    elif path.exists():
        shutil.copyfile(content, path)
    else:
        shutil.move(content, path)


def claim(folder: Path) -> None:
    """Find out before a simulation, and not after it, that its folder cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise unwritable(folder, error) from None


def unwritable(folder: Path, error: OSError) -> DiskError:
    return DiskError(f"{folder}: cannot write results there ({error.strerror}); choose another --out")
