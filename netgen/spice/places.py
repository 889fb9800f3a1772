"""Where ngspice's program and shared library, and kicad-cli, are installed, on each system."""

import ctypes.util
import os
import re
import shutil
import sys
from pathlib import Path

WINDOWS = sys.platform == "win32"

_IN_VENV = sys.prefix != sys.base_prefix
_FOLDERS = ("/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib", f"{sys.prefix}/lib")
_NAMES = ("libngspice.so.0", "libngspice.so", "libngspice.0.dylib", "libngspice.dylib")
_KICAD_ON_MACOS = "/Applications/KiCad/KiCad.app/Contents/MacOS/kicad-cli"

_CONSOLE_PROGRAM = "ngspice_con.exe"  # ngspice.exe opens a window, and prints there
_DLLS = ("ngspice.dll", "libngspice-0.dll")
_DLL_FOLDERS = ("Spice64_dll/dll-vs", "Spice64_dll/dll-mingw", "Spice64/bin", "KiCad/*/bin", "KiCad/bin")


def program() -> str | None:
    """The one in this Python's environment comes first, as it would on the PATH if that were activated."""
    if not WINDOWS:
        return shutil.which("ngspice", path=f"{sys.prefix}/bin" if _IN_VENV else "") or shutil.which(
            "ngspice"
        )
    return shutil.which(_CONSOLE_PROGRAM) or _installed(("Spice64/bin",), (_CONSOLE_PROGRAM,))


def kicad_cli() -> str | None:
    """KiCad's installers for Windows and macOS leave it off the PATH."""
    if WINDOWS:
        return shutil.which("kicad-cli") or _installed(("KiCad/*/bin",), ("kicad-cli.exe",))
    return shutil.which("kicad-cli") or shutil.which(_KICAD_ON_MACOS)


def library() -> str | None:
    """A path, or a name that the system's loader knows. It needs no development package."""
    if WINDOWS:
        on_path = (Path(folder, name) for folder in os.get_exec_path() for name in _DLLS)
        found = next(filter(Path.is_file, on_path), None)
        return str(found.absolute()) if found else _installed(_DLL_FOLDERS, _DLLS)
    if _IN_VENV and (own := Path(sys.prefix, "lib", _NAMES[0])).is_file():
        return str(own)
    paths = (Path(folder, name) for folder in _FOLDERS for name in _NAMES)
    return ctypes.util.find_library("ngspice") or next((str(path) for path in paths if path.is_file()), None)


def scripts(library: str) -> Path | None:
    """The folder of a library's own start-up file. One that was unpacked elsewhere would read the system's."""
    if WINDOWS or not Path(library).is_absolute():
        return None
    prefix = next((above.parent for above in Path(library).resolve().parents if above.name == "lib"), None)
    return found if prefix and ((found := prefix / "share/ngspice/scripts") / "spinit").is_file() else None


def code_models(library: str) -> list[Path]:
    """Those that a Windows package has beside its library. KiCad has no start-up file that would load them."""
    return sorted((Path(library).parent.parent / "lib" / "ngspice").glob("*.cm")) if WINDOWS else []


def _installed(folders: tuple[str, ...], names: tuple[str, ...]) -> str | None:
    """Of several versions, the newest."""
    roots = [Path(os.environ.get("SYSTEMDRIVE", "C:") + os.sep)]
    for variable, below in (("PROGRAMFILES", ""), ("LOCALAPPDATA", "Programs"), ("USERPROFILE", "")):
        roots += [Path(os.environ[variable], below)] if variable in os.environ else []
    for folder in folders:
        if found := [path for root in roots for name in names for path in root.glob(f"{folder}/{name}")]:
            return str(max(found, key=lambda path: [int(n) for n in re.findall(r"\d+", path.parts[-3])]))
    return None
