"""The oscillator, the current comparator with its limit, and the gate driver."""

from netgen.circuit.components import GROUND, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import Connection, Ohms, Rig

from .setup import FULL, HIGH, ON, READY, SLOW, switches


@bench("F_SW", "D_MAX")
def oscillator(rig: Rig) -> Checks:
    for ohms, hertz, limits in (
        (500e3, 100e3, None),
        (250e3, 200e3, (180e3, 220e3)),
        (100e3, 500e3, (425e3, 575e3)),
    ):
        waves = rig.run(READY + 5 / hertz, fsw=Ohms(ohms), comp=FULL)
        gate, name = waves["gate"].between(READY, waves.end), f"{ohms / 1e3:g}k"
        frequency, duty = measure.frequency(gate, ON), measure.duty(gate, ON)
        if limits:
            yield within(f"f_sw_at_{name}", frequency, *limits, "Hz")
        yield typical(f"f_sw_typical_at_{name}", frequency, hertz, "Hz")
        yield within(f"d_max_at_{name}", duty, 0.85, None, "")
        yield typical(f"d_max_typical_at_{name}", duty, 0.9, "")


def _duty(rig: Rig, cs: float, comp: float = FULL) -> float:
    """At 100 kHz with CS steady, a pulse ends where the falling threshold meets it."""
    waves = rig.run(READY + 25e-6, fsw=SLOW, cs=cs, comp=comp)
    return measure.mean(measure.on_times(waves["gate"].between(READY, waves.end), ON)) / 10e-6


def _line(rig: Rig, high: float, low: float) -> tuple[float, float]:
    """The limit at zero duty and its fall in a period, from two levels on CS."""
    short, long = _duty(rig, high), _duty(rig, low)
    fall = (high - low) / max(long - short, 1e-3)
    return high + fall * short, fall


@bench("V_CS")
def v_cs(rig: Rig) -> Checks:
    """Blanking hides the very start of a pulse, so the limit there is extrapolated from short ones."""
    yield within("", _line(rig, 0.55, 0.53)[0], 0.57, 0.63, "V")
    yield behaves("ends_the_pulse", _duty(rig, 0.63) < 0.03, "the pulse outlasted 300 ns")


@bench("V_CS_LINE", "V_SLOPE")
def limit_against_duty(rig: Rig) -> Checks:
    intercept, fall = _line(rig, 0.47, 0.42)
    yield typical("intercept", intercept, 0.56125, "V")
    yield typical("slope", fall, 0.21255, "V")
    yield typical("worked_example", _duty(rig, 0.443), 1 - 24 / 54, "")


@bench()
def current_mode(rig: Rig) -> Checks:
    """Under the limit, COMP sets the current at which a pulse ends."""
    base, more_comp, more_cs = _duty(rig, 0.2, 2.5), _duty(rig, 0.2, 2.8), _duty(rig, 0.25, 2.5)
    yield behaves("comp", base + 0.05 < more_comp < 0.85, "a higher COMP did not lengthen the pulse")
    yield behaves("cs", 0.05 < more_cs < base - 0.05, "a higher CS did not shorten the pulse")
    waves = rig.run(READY + 15e-6, comp=0.0)
    yield behaves("idle", not switches(waves, 0, waves.end), "the gate switched with COMP at zero")


@bench("T_RISE", "T_FALL", every_pin_order=True)
def gate_edges(rig: Rig) -> Checks:
    """The edges are those on the 1 nF, behind its 10 ohm."""
    rig.board.resistor("series", "gate", "load", 10.0)
    rig.board.capacitor("load", "load", GROUND, 1e-9)
    rig.parameters["T_CHECK"] = 2e-6
    rig.max_step = 10e-9  # to draw the shape of an edge, not only its place
    waves = rig.run(13e-6, vin=16.0, comp=FULL, cs=0.46, pwm=Pwl.steps(0, (8e-6, HIGH)))
    swing = waves["load"].max()
    yield within("v_gate", swing, 8.5, 11.5, "V")
    for name, edge in (("rise", measure.rise_time), ("fall", measure.fall_time)):
        yield within(name, edge(waves["load"], swing), 0, 0.5e-6, "s")


@bench()
def gate_current(rig: Rig) -> Checks:
    """Means over time, so that no spike counts."""
    on: dict[str, Connection] = {"pwm": Pwl.steps(0, (READY, HIGH)), "gate": 9.0}
    waves = rig.run(READY + 4e-6, vin=16.0, comp=FULL, **on)
    yield within("source", -measure.pin_current(waves, "gate", READY + 1e-6, waves.end), 20e-3, None, "A")
    waves = rig.run(READY + 4e-6, vin=16.0, gate=1.0)
    yield within("sink", measure.pin_current(waves, "gate", READY, waves.end), 20e-3, None, "A")
