"""ledspice: ngspice macromodels and testbenches for LED-backlight controllers.

    import netgen
    result = netgen.run(netgen.load_design("board.toml"))

The names in `__all__`, and those in `netgen.notebook.__all__`, are the stable API. Other submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netgen.api import (
    compare_parts,
    cosimulate,
    example,
    examples,
    load_design,
    loop_gain,
    model,
    netlist,
    parts,
    place_chip,
    review,
    run,
    run_sweep,
    schema,
    size,
    symbol,
    verify,
)
from netgen.core.checks import Check
from netgen.core.errors import InputError, LedspiceError, SimulationError

if TYPE_CHECKING:
    from netgen.design.schema import Design
    from netgen.export.pyspice import simulator
    from netgen.simulation.result import Result
    from netgen.sizing.comparison import Comparison
    from netgen.sizing.result import Sizing
    from netgen.spice.doctor import diagnose
    from netgen.studies.cosim.board import LiveBoard
    from netgen.studies.loop.result import LoopResult
    from netgen.studies.review.result import ReviewResult
    from netgen.studies.sweep.result import SweepResult
    from netgen.verification.run import Verification

__all__ = [
    "Check",
    "Comparison",
    "Design",
    "InputError",
    "LedspiceError",
    "LiveBoard",
    "LoopResult",
    "Result",
    "ReviewResult",
    "SimulationError",
    "Sizing",
    "SweepResult",
    "Verification",
    "compare_parts",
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
    "review",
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
    "LiveBoard": "studies.cosim.board",
    "LoopResult": "studies.loop.result",
    "Comparison": "sizing.comparison",
    "Result": "simulation.result",
    "ReviewResult": "studies.review.result",
    "Sizing": "sizing.result",
    "SweepResult": "studies.sweep.result",
    "Verification": "verification.run",
    "diagnose": "spice.doctor",
    "simulator": "export.pyspice",
}


def __getattr__(name: str) -> Any:
    if name in _SLOW_TO_IMPORT:
        return getattr(import_module(f"netgen.{_SLOW_TO_IMPORT[name]}"), name)
    raise AttributeError(f"module 'netgen' has no attribute {name!r}")
