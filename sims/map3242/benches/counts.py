"""The three long counts, each run once at its real length. Other benches shorten them."""

from netgen.circuit.components import Pwl
from netgen.core.checks import near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical
from netgen.verification.rig import Connection, Farads, Rig

from .setup import AMPERES, FAST, HIGH, OVER, READY, every_fb, flagged, lit

_COUNTED = "datasheet: a count of clock periods, ±1 % for the clock"


def _economise(rig: Rig) -> None:
    """The gate is idle here, so the time points that place its longest duty are not needed."""
    rig.parameters["D_MAX"] = 2.0
    rig.options["xtrtol"] = 7


@bench("N_DIM_ZERO")
def dim_zero_time(rig: Rig) -> Checks:
    """COMP holds its charge in the dark, until the chip gives up and empties it for a new soft start."""
    _economise(rig)
    rig.parameters["T_SS"] = 20e-6
    dark = READY + 20e-6
    pins: dict[str, Connection] = every_fb(0.5) | {"pwm": Pwl.steps(HIGH, (dark, 0)), "comp": Farads(200e-12)}
    comp = rig.run(dark + 16.6e-3, fsw=FAST, ovp=OVER, **pins)["comp"]
    emptied = measure.first(comp.falls(0.5), dark) - dark
    yield behaves("happens", emptied > 0, "COMP was never emptied")
    yield near("", emptied, 16.384e-3, 0.01, "s", _COUNTED)


@bench("N_SCP")
def t_scp(rig: Rig) -> Checks:
    _economise(rig)
    waves = rig.run(READY + 8.3e-3, fsw=FAST, fb2=Pwl.steps(1.0, (READY, 6.0)))
    dropped = lit(waves, waves.end) == [1, 3, 4] and flagged(waves, waves.end)
    yield behaves("happens", dropped, "the string was not dropped and flagged")
    yield near("", measure.last(waves["i_fb2"].falls(AMPERES / 2)) - READY, 8.192e-3, 0.01, "s", _COUNTED)


@bench("T_SS")
def t_ss(rig: Rig) -> Checks:
    """The headroom stays too low, so COMP climbs as fast as soft start lets it. OVP keeps the gate idle."""
    _economise(rig)
    pins: dict[str, Connection] = every_fb(0.5) | {"pwm": Pwl.steps(0, (READY, HIGH)), "comp": Farads(1e-9)}
    comp = rig.run(READY + 9.1e-3, ovp=OVER, **pins)["comp"]
    yield typical("", measure.first(comp.rises(0.999 * comp.max())) - READY, 8.5e-3, "s")
