"""ledspice: ngspice macromodels and testbenches for LED-backlight controllers.

    import netgen
    result = netgen.run(netgen.load_design("board.toml"))

The names in `__all__` are the stable API. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netgen.api import example, examples, load_design, model, netlist, parts, run, schema, symbol, verify
from netgen.checks import Check
from netgen.errors import InputError, LedspiceError, SimulationError

if TYPE_CHECKING:
    from netgen.cosim.board import LiveBoard
    from netgen.cosim.study import cosimulate
    from netgen.design.schema import Design
    from netgen.doctor import diagnose
    from netgen.loop.result import LoopResult
    from netgen.loop.study import loop_gain
    from netgen.pyspice import place_chip, simulator
    from netgen.result import Result
    from netgen.sizing.result import Sizing, size
    from netgen.sweep.result import SweepResult
    from netgen.sweep.study import run_sweep
    from netgen.verification.run import Verification

__all__ = [
    "Check",
    "Design",
    "InputError",
    "LedspiceError",
    "LiveBoard",
    "LoopResult",
    "Result",
    "SimulationError",
    "Sizing",
    "SweepResult",
    "Verification",
    "cosimulate",
    "diagnose",
    "example",
    "examples",
    "load_design",
    "loop_gain",
    "model",
    "netlist",
    "parts",
    "place_chip",
    "run",
    "run_sweep",
    "schema",
    "simulator",
    "size",
    "symbol",
    "verify",
]

_SLOW_TO_IMPORT = {
    "Design": "design.schema",
    "LiveBoard": "cosim.board",
    "LoopResult": "loop.result",
    "Result": "result",
    "Sizing": "sizing.result",
    "SweepResult": "sweep.result",
    "Verification": "verification.run",
    "cosimulate": "cosim.study",
    "diagnose": "doctor",
    "loop_gain": "loop.study",
    "place_chip": "pyspice",
    "run_sweep": "sweep.study",
    "simulator": "pyspice",
    "size": "sizing.result",
}


def __getattr__(name: str) -> Any:
    if name in _SLOW_TO_IMPORT:
        return getattr(import_module(f"netgen.{_SLOW_TO_IMPORT[name]}"), name)
    raise AttributeError(f"module 'netgen' has no attribute {name!r}")
