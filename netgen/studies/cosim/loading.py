"""Controllers named on the command line, as FILE.py:NAME."""

import inspect
import sys
import types
from pathlib import Path

from netgen.core.errors import InputError, suggestion
from netgen.studies.cosim.session import Controller


def load_controllers(names: list[str]) -> list[Controller]:
    """Each file runs once, with its folder on the import path, as a script's would be."""
    modules: dict[Path, types.ModuleType] = {}
    found = []
    for text in names:
        file, colon, name = text.rpartition(":")
        if not colon or not name.isidentifier():
            raise InputError(f'--controller "{text}": write FILE.py:NAME, such as firmware.py:main')
        if (path := Path(file)) not in modules:
            modules[path] = _run(path)
        known = {key: x for key, x in vars(modules[path]).items() if callable(x)}
        if name not in known:
            choices = [key for key, x in known.items() if inspect.iscoroutinefunction(x)]
            fix = suggestion(name, choices) if choices else f'add "async def {name}(board):"'
            raise InputError(f'{path}: has no controller "{name}"; {fix}')
        found.append(known[name])
    return found


def _run(path: Path) -> types.ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check --controller") from None
    try:
        code = compile(source, str(path), "exec", optimize=0)
    except (SyntaxError, ValueError) as error:
        line = f":{error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        raise InputError(f"{path}{line}: is not valid Python: {getattr(error, 'msg', error)}") from None
    module = types.ModuleType(f"ledspice_controller_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    sys.path.append(str(path.resolve().parent))
    exec(code, vars(module))
    return module
