"""Zero-current detection, the limits on a cycle, and blanking."""

from netgen.circuit.components import Pulse, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.fixtures import sense_while_on
from netgen.verification.limits import behaves, typical
from netgen.verification.rig import Rig

from .setup import ON, READY, run

_OFF = READY + 13e-6  # the first pulse ends
_AT_ONCE = {"T_VALLEY": 1e-9}  # the assumed delay would hide the sheet's own times


@bench("T_ON_MAX", "T_ZCDTOUT")
def longest_cycle(rig: Rig) -> Checks:
    gate = run(rig, 110e-6)["gate"]
    yield typical("t_on_max", measure.mean(measure.on_times(gate, ON)), 13e-6, "s")
    yield typical("t_zcdtout", measure.mean(measure.off_times(gate, ON)), 25e-6, "s")


@bench("V_ZCDTH_FALL", "V_ZCDTH_RISE")
def zcd_thresholds(rig: Rig) -> Checks:
    """ZCD falls slowly from a peak. The next pulse comes before the time-out only if that peak armed it."""
    rig.parameters |= _AT_ONCE
    rig.max_step = 50e-9  # 0.6 mV of the fall

    def fires_at(peak: float) -> float:
        zcd = Pwl.of((0, 0), (_OFF + 1e-6, 0), (_OFF + 2e-6, peak), (_OFF + 3e-6, peak), (_OFF + 20e-6, 0))
        waves = run(rig, _OFF + 22e-6, zcd=zcd)
        return waves["zcd"].at(measure.first(waves["gate"].rises(ON), _OFF))

    falling = fires_at(0.21)
    yield behaves("armed_above_210mv", falling > 0, "a peak of 210 mV started no pulse")
    yield behaves("not_armed_under_190mv", not fires_at(0.19) > 0, "a peak of 190 mV started a pulse")
    yield typical("falling", fires_at(1.0 / 3), 0.1, "V")


@bench("T_ZCD_MASK")
def zcd_mask(rig: Rig) -> Checks:
    """ZCD rises and falls inside the mask. If it stays down the mask's end starts a pulse; a dip does not."""
    rig.parameters |= _AT_ONCE
    early = [(_OFF + 50e-9, 2.0), (_OFF + 150e-9, 0.0)]
    gate = run(rig, _OFF + 20e-6, zcd=Pwl.steps(0, *early))["gate"]
    yield typical("", measure.first(measure.off_times(gate, ON)), 440e-9, "s")
    gate = run(rig, _OFF + 5e-6, zcd=Pwl.steps(0, *early, (_OFF + 300e-9, 2.0)))["gate"]
    yield behaves("ignores_a_dip", not measure.count(gate.rises(ON), _OFF), "a masked dip started a pulse")


@bench("F_MAX")
def f_max(rig: Rig) -> Checks:
    """Blanking ends each pulse, and ZCD asks for the next one at once."""
    rig.parameters |= _AT_ONCE
    sense_while_on(rig, 2.0)
    gate = run(rig, READY + 6e-6, zcd=Pulse(0, 1, 100e-9, 50e-9, READY, 10e-9))["gate"]
    yield typical("", measure.frequency(gate, ON), 1e6, "Hz")


@bench("T_LEB")
def t_leb(rig: Rig) -> Checks:
    """CS is above the reference from the start of each pulse."""
    sense_while_on(rig, 2.0)
    yield typical("", measure.mean(measure.on_times(run(rig, 50e-6)["gate"], ON)), 350e-9, "s")


@bench()
def turn_on_spike(rig: Rig) -> Checks:
    """A spike above the short-circuit level, but inside blanking, neither ends the pulse nor trips."""
    gate = run(rig, 70e-6, cs=Pwl.steps(0.4, (READY + 50e-9, 4.5), (READY + 250e-9, 0.4)))["gate"]
    yield typical("on_time", measure.first(measure.on_times(gate, ON)), 13e-6, "s")
    yield typical("off_time", measure.first(measure.off_times(gate, ON)), 25e-6, "s")
