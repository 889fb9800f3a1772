"""Over-duty protection, with PWM at 200 Hz and its timers at their real length."""

import math
from collections.abc import Sequence

from netgen.circuit.components import Pulse, Pwl
from netgen.core.checks import between
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import FLOATING, Connection, Ohms, Rig

from .setup import BOTH, FLAGGED, HIGH, ON

_PERIOD = 5e-3
_START = 1e-3  # of the first period
_SLOW = Ohms(40e6)  # an off-time of 3.8 ms: each PWM edge starts one pulse, and little else happens


def _edges(duties: Sequence[float]) -> list[tuple[float, float]]:
    """A period for each duty."""
    starts = [_START + n * _PERIOD for n in range(len(duties))]
    return [edge for t, d in zip(starts, duties, strict=True) for edge in ((t, HIGH), (t + d * _PERIOD, 0.0))]


def _periods_lit(rig: Rig, duties: Sequence[float], **pins: Connection) -> int:
    """How many periods begin with a pulse, however short."""
    waves = rig.run(len(duties) * _PERIOD, pwm=Pwl.steps(0, *_edges(duties)), toff=_SLOW, **pins)
    rises = waves["gate"].rises(ON)
    return sum(measure.count(rises, edge, edge + 1e-6) > 0 for edge in waves["pwm"].rises(0.5))


def _duty_limit(rig: Rig, lowest: float, sel: Connection) -> float:
    """The duty grows by 0.4 % a period. The last lit period was too long, and the one before was not."""
    duties = [lowest + 0.004 * n for n in range(18)]
    lit = _periods_lit(rig, duties, mode=0.0, sel=sel)
    return duties[lit - 1] - 0.002 if 1 < lit < len(duties) else math.nan


@bench("D_OD1", channels=BOTH)
def d_od1(rig: Rig) -> Checks:
    yield within("", _duty_limit(rig, 0.537, HIGH), 0.55, 0.59, "")
    yield exactly("periods_lit_at_55", _periods_lit(rig, [0.55] * 5, mode=0.0, sel=HIGH), 5)


@bench("D_OD2", channels=BOTH)
def d_od2(rig: Rig) -> Checks:
    yield within("", _duty_limit(rig, 0.337, 0.0), 0.35, 0.39, "")
    yield exactly("periods_lit_at_35", _periods_lit(rig, [0.35] * 5, mode=0.0, sel=0.0), 5)


@bench("V_MODE", channels=BOTH)
def v_mode(rig: Rig) -> Checks:
    """At 70 %, the protection lets only the first of three periods through."""
    for name, mode, lit in (("low", 0.8, 1), ("floating", FLOATING, 1), ("high", 2.0, 3)):
        yield exactly(name, _periods_lit(rig, [0.7] * 3, mode=mode), lit)


@bench("V_SEL", channels=BOTH)
def v_sel(rig: Rig) -> Checks:
    """45 % lies between the two limits."""
    for name, sel, lit in (("low", 0.8, 1), ("floating", FLOATING, 1), ("high", 2.0, 3)):
        yield exactly(name, _periods_lit(rig, [0.45] * 3, mode=0.0, sel=sel), lit)


def _pause(rig: Rig, duties: Sequence[float], probe: float) -> tuple[float, Waveforms]:
    """From the end of the first period, which trips, to the next pulse.

    PWM is high for 20 ms from `probe`, so that the gate shows the very moment of a recheck.
    """
    pwm = Pwl.steps(0, *_edges(duties), (probe, HIGH))
    waves = rig.run(probe + 20e-3, pwm=pwm, toff=_SLOW, mode=FLOATING)
    tripped = _START + _PERIOD
    return measure.first(waves["gate"].rises(ON), tripped) - tripped, waves


@bench("T_OD", channels=BOTH)
def t_od(rig: Rig) -> Checks:
    pause, waves = _pause(rig, [0.6, 0.6, 0.2, 0.2], 96e-3)
    yield typical("", pause, 100e-3, "s")
    yield behaves("no_flag", waves["flt"].max() < FLAGGED, "over-duty raised FLT")


@bench(channels=BOTH)
def over_duty_lasts(rig: Rig) -> Checks:
    """The duty is still too long at the first recheck, and good at the second."""
    yield typical("", _pause(rig, [0.6] * 24 + [0.2] * 2, 196e-3)[0], 200e-3, "s")


@bench(channels=BOTH)
def pwm_stuck_high(rig: Rig) -> Checks:
    """A level has no period; the model's reading is that 100 ms of it count as full duty."""
    gate = rig.run(0.25, pwm=HIGH, toff=_SLOW, mode=FLOATING)["gate"]
    basis = "the assumed 100 ms, less at most one off-time"
    yield between("last_pulse", measure.last(gate.rises(ON)), 96e-3, 100.1e-3, "s", basis)
    gate = rig.run(0.12, pwm=HIGH, toff=_SLOW)["gate"]
    yield behaves("runs_with_mode_high", measure.count(gate.rises(ON), 0.11) > 0, "the channel stopped")


@bench()
def over_duty_per_channel(rig: Rig) -> Checks:
    pwm1, pwm2 = (Pulse(0, HIGH, _PERIOD, duty * _PERIOD, _START) for duty in (0.6, 0.3))
    waves = rig.run(4 * _PERIOD, pwm1=pwm1, pwm2=pwm2, toff1=_SLOW, toff2=_SLOW, mode=0.0)
    yield exactly("too_long", len(waves["gate1"].rises(ON)), 1)
    yield exactly("other", len(waves["gate2"].rises(ON)), 4)
