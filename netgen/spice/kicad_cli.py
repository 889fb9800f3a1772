"""A KiCad schematic's netlist, through `kicad-cli`. The netlist is data, like any other deck of a user's.

KiCad may leave locks and settings in a project's folder, so it gets a copy of the sheets.
"""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

from netgen.core import children
from netgen.core import text as text_files
from netgen.core.scratch import scratch
from netgen.spice import places

SUFFIX, SETTING = ".kicad_sch", "LEDSPICE_KICAD_CLI"
_LARGEST_FILE, _MOST_SHEETS, _PATIENCE = 64, 200, 120  # megabytes; files; seconds
_MISSING = (
    "reading a schematic needs kicad-cli, which comes with KiCad 8 or later (https://www.kicad.org/download/); "
    f"install that, or set {SETTING} to the program's path. Or use File > Export > Netlist > Spice in KiCad, "
    "and run that file"
)
_STRING = r'"(?:[^"\\]|\\.)*"'
_FIELD = re.compile(rf'(\(property\s+"(Sheet ?file|Sim\.Library|Spice_Lib_File)"\s+)({_STRING})')


def program() -> str:
    """Raises ValueError with the fix."""
    if chosen := os.environ.get(SETTING):
        if not (found := shutil.which(chosen)):
            raise ValueError(f"{SETTING} is {chosen}, which is not a program; correct it, or unset it")
        return str(Path(found).absolute())
    if not (found := places.kicad_cli()):
        raise ValueError(_MISSING)
    return found


def netlist(path: Path) -> str:
    """With KiCad's default options. Raises ValueError with the problem, to follow the file's name."""
    with scratch() as folder:
        home, copy = path.absolute().parent, folder / f"board{SUFFIX}"
        (copies := _Copies(home, folder)).sheet(path.absolute(), copy.name)
        _copy_project(path, copy)
        command = [program(), "sch", "export", "netlist", "--format", "spice", "-o", "board.cir", copy.name]
        with (folder / "log").open("wb") as log:
            streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            try:
                with children.running(command, cwd=folder, **streams) as process:
                    code = process.wait(_PATIENCE)
            except subprocess.TimeoutExpired:
                raise ValueError(f"kicad-cli has not read it in {_PATIENCE} s; open it in KiCad") from None
            except OSError as error:
                raise ValueError(f"{command[0]} does not start ({error.strerror}); reinstall KiCad") from None
        if code or not (folder / "board.cir").is_file():
            for missing in copies.missing[:1]:
                raise ValueError(
                    f"a symbol's Sim.Library names {missing}, which is missing; correct that field, or put the "
                    "file there (`ledspice model PART -o FILE` writes a chip's)"
                )
            said = (
                " ".join(text_files.read(folder / "log", _LARGEST_FILE).split())[-300:] or f"exit code {code}"
            )
            raise ValueError(
                f"kicad-cli cannot export it ({said}); check that it opens in this KiCad, and that kicad-cli is "
                "not older than the KiCad that saved it"
            )
        return text_files.read(folder / "board.cir", _LARGEST_FILE).replace(
            folder.as_posix(), home.as_posix()
        )


class _Copies:
    """Each copy names the other copies, and the models' files where they are."""

    def __init__(self, home: Path, folder: Path) -> None:
        self._home, self._folder, self._names = home, folder, dict[Path, str]()
        self.missing: list[str] = []  # models' files; KiCad minds only those that it uses

    def sheet(self, path: Path, name: str) -> None:
        self._names[path.resolve()] = name
        text = text_files.read(path, _LARGEST_FILE)
        if not re.match(r"\s*\(\s*kicad_sch\b", text):
            raise ValueError("is not a schematic of KiCad 6 or later; open it in KiCad, and save it")
        text = _FIELD.sub(lambda match: match[1] + _quoted(self._field(path, match[2], match[3])), text)
        (self._folder / name).write_text(text, encoding="utf-8")

    def _field(self, sheet: Path, name: str, quoted: str) -> str:
        text = re.sub(r"\\(.)", lambda match: "\n" if match[1] == "n" else match[1], quoted[1:-1])
        if not name.startswith("Sheet"):
            library = self._absolute(text, self._home)
            if library[:1] not in "$" and not Path(library).is_file():
                self.missing.append(text)
            return library
        path = Path(os.path.expandvars(self._absolute(text, sheet.parent)))
        if path.resolve() not in self._names:
            if len(self._names) >= _MOST_SHEETS:
                raise ValueError(f"has over {_MOST_SHEETS} sheets")
            try:
                self.sheet(path, f"sheet{len(self._names)}{SUFFIX}")
            except ValueError as error:
                raise ValueError(f"its sheet {text}: {error}") from None
        return self._names[path.resolve()]

    def _absolute(self, text: str, folder: Path) -> str:
        """One that starts with another variable is KiCad's to find."""
        text = re.sub(r"\$[{(]KIPRJMOD[})]", lambda _: self._home.as_posix(), text).replace("\\", "/")
        return text if not text or text[0] == "$" else (folder / text).as_posix()


def _copy_project(schematic: Path, copy: Path) -> None:
    """It has the text variables."""
    if (project := schematic.with_suffix(".kicad_pro")).is_file():
        try:
            text = text_files.read(project, _LARGEST_FILE)
        except ValueError as error:
            raise ValueError(f"{project.name} {error}") from None
        copy.with_suffix(".kicad_pro").write_text(text, encoding="utf-8")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
