"""What this machine has of ngspice, found by running it, and how to get what is missing."""

import re
import subprocess
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from netgen.core.checks import Check
from netgen.core.errors import SimulationError
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.spice import ngspice, shared_library
from netgen.spice.compiled.compiler import UnavailableError
from netgen.spice.rendering import render

_OLDEST, _NEWEST_TRIED = 39, 46
_PATIENCE = 20.0  # seconds
_CODE_MODELS = ("analog", "digital")
_NO_CODE_MODELS = (
    "Install a build with XSPICE, such as your system's package. If you moved or unpacked this one, set "
    "SPICE_SCRIPTS to the folder of its spinit, and correct the codemodel paths in that file"
)


@dataclass(frozen=True)
class Choice:
    """The engine that `auto` takes. XSPICE is no fault, so this is not a check."""

    engine: str
    advice: str = ""  # how to get the compiled engine, where some chip cannot have it


@dataclass(frozen=True)
class Diagnosis(Outcome):
    """Each check's `basis` is what was found, and its `reason` the problem and the fix."""

    checks: list[Check]
    warnings: list[str]
    engines: Mapping[str, Choice] = field(default_factory=dict)  # for "ngspice" and "library", if they work

    def to_json(self) -> dict[str, Any]:
        engines = {side: asdict(choice) for side, choice in self.engines.items()}
        return {"format": FORMAT, **self._json(), "engines": engines}


def diagnose() -> Diagnosis:
    checks = [*program_checks(), *_side("library", _library, _library_runs)]
    versions = {check.measured for check in checks if check.measured}
    warnings = [
        f"Version {v:g} is newer than any that was tried; run ledspice verify."
        for v in versions
        if v > _NEWEST_TRIED
    ]
    if len(versions) > 1:
        warnings.append(
            "The program and the library differ in version, so their results may differ slightly."
        )
    working = [s for s in ("ngspice", "library") if all(c.passed for c in checks if c.name.startswith(s))]
    return Diagnosis(checks, warnings, {side: _choice(library=side == "library") for side in working})


def _choice(*, library: bool) -> Choice:
    from netgen.spice.compiled import selftest

    most = 0
    try:
        selftest.require_osdi(library=library)
        for terminals in selftest.SIZES:
            selftest.require(terminals, library=library)
            most = terminals
    except UnavailableError as reason:
        if most:
            return Choice("compiled", f"A chip with over {most} pins runs on XSPICE: {reason}")
        return Choice("xspice", f"The compiled engine is about three times as fast, but {reason}")
    return Choice("compiled")


def program_checks() -> Iterator[Check]:
    return _side("ngspice", _program, _program_runs)


def _side(
    name: str, identify: Callable[[], tuple[str, float]], runs: Callable[[str], None]
) -> Iterator[Check]:
    try:
        where, version = identify()
    except SimulationError as error:
        yield Check(name, passed=False, reason=str(error), basis="missing")
        yield Check(f"{name}.code_models", reason=f"there is no {name} to try them in", basis="not tried")
        return
    found = Check(
        name, version, min=_OLDEST, passed=version >= _OLDEST, basis=f"version {version:g}, {where}"
    )
    yield (
        found if found.passed else replace(found, reason=f"it is too old; install version {_OLDEST} or later")
    )
    lacking = []
    for family in _CODE_MODELS:
        try:
            runs(render("code_models.j2", family=family))
        except SimulationError:
            lacking.append(f"{family}.cm")
    if lacking:
        reason = f"XSPICE's code models do not load, and the chips need them. {_NO_CODE_MODELS}"
        yield Check(
            f"{name}.code_models", passed=False, reason=reason, basis=f"no {' and no '.join(lacking)}"
        )
    else:
        yield Check(f"{name}.code_models", passed=True, basis=f"{' and '.join(_CODE_MODELS)} both run")


def _program() -> tuple[str, float]:
    if not (match := re.search(r"ngspice-(\d+)", _output("--version"))):
        raise SimulationError(
            f"{ngspice.program()} does not answer as ngspice; set {ngspice.SETTING} to its path"
        )
    return ngspice.program(), float(match[1])


def _output(*arguments: str, deck: str = "") -> str:
    with ngspice.private_folder() as folder:
        ngspice.prepare(folder, deck)
        command = [ngspice.program(), *arguments]
        try:
            with ngspice.started(command, folder) as process:
                process.wait(_PATIENCE)
        except (SimulationError, subprocess.TimeoutExpired):
            (folder / ngspice.LOG).unlink()  # or it would be kept as evidence
            raise SimulationError(
                f"{command[0]} does not run; install it again, or set {ngspice.SETTING}"
            ) from None
        return "\n".join([*ngspice.log_lines(folder), ""])


def _program_runs(deck: str) -> None:
    if not re.search(r"answer\s*=\s*2\.0+e\+0+\s", _output("-b", ngspice.DECK, deck=deck)):
        raise SimulationError("no answer")


def _ask_library(question: str, deck: str) -> Any:
    with ngspice.private_folder() as folder:
        try:
            with shared_library.child("netgen.spice.engine", deck, folder) as child:
                return child.ask(question, _PATIENCE)
        finally:
            (folder / ngspice.LOG).unlink(missing_ok=True)  # or it would be kept as evidence


def _library() -> tuple[str, float]:
    return shared_library.find(), float(_ask_library("version", ""))


def _library_runs(deck: str) -> None:
    _ask_library("run", deck)
