"""PWM dimming, and the soft start that follows a dark spell."""

import numpy as np

from netgen.circuit.components import Pulse, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import FLOATING, Connection, Farads, Rig

from .setup import ALL, AMPERES, FAST, FULL, HIGH, ON, READY, SLOW, every_fb, lit, switches


@bench("V_PWM")
def v_pwm(rig: Rig) -> Checks:
    for name, pwm, strings in (("high", 2.2, list(ALL)), ("low", 0.8, []), ("open", FLOATING, [])):
        waves = rig.run(READY + 10e-6, pwm=pwm, comp=FULL)
        passed = lit(waves, waves.end) == strings and switches(waves, 0, waves.end) == bool(strings)
        yield behaves(name, passed, "the sinks or the gate did not follow PWM")


@bench()
def follows_pwm(rig: Rig) -> Checks:
    """At both ends of the dimming range. The dark spell is shortened, so that the clock may rest in it."""
    rig.parameters["N_DIM_ZERO"] = 20
    for hertz in (100.0, 2e3):
        pwm = Pulse(0, HIGH, 1 / hertz, 75e-6, READY)
        waves = rig.run(READY + 1 / hertz + 100e-6, fsw=SLOW, pwm=pwm, comp=FULL)
        for n in ALL:
            widths = measure.on_times(waves[f"i_fb{n}"], AMPERES / 2)
            yield exactly(f"pulses_at_{hertz:g}hz.ch{n}", len(widths), 2)
            yield typical(f"width_at_{hertz:g}hz.ch{n}", measure.mean(widths), 75e-6, "s")
        gated = switches(waves, READY, READY + 75e-6) and not switches(
            waves, READY + 76e-6, READY + 1 / hertz
        )
        yield behaves(f"gate_at_{hertz:g}hz", gated, "the gate did not follow PWM")


@bench("N_PWM_MIN")
def shortest_pulse(rig: Rig) -> Checks:
    """Pulses of 0.5 us, at four phases of the clock, each light the strings for two to three periods."""
    for name, fsw, period in (("100khz", SLOW, 10e-6), ("500khz", FAST, 2e-6)):
        pwm = Pulse(0, HIGH, 5.27 * period, 0.5e-6, READY)
        waves = rig.run(READY + 21 * period, fsw=fsw, pwm=pwm, comp=FULL)
        widths = measure.on_times(waves["i_fb1"], AMPERES / 2)
        yield exactly(f"pulses_at_{name}", len(widths), 4)
        for n, width in enumerate(widths, 1):
            yield within(f"at_{name}.pulse{n}", float(width), 2 * period, 3 * period, "s")
        yield within(f"gate_pulses_at_{name}", len(waves["gate"].pulses(ON)), 8, 12, "")


@bench()
def soft_start(rig: Rig) -> Checks:
    """Soft start waits for PWM. A short dark spell keeps its result; a long one starts it again.

    Both counts are shortened: soft start to 20 periods, and the long spell to 16.
    """
    rig.parameters |= {"T_SS": 100e-6, "N_DIM_ZERO": 16}
    first, second, third = READY + 100e-6, READY + 300e-6, READY + 430e-6
    edges = ((first, HIGH), (second - 70e-6, 0), (second, HIGH), (third - 100e-6, 0), (third, HIGH))
    pins: dict[str, Connection] = every_fb(0.4) | {"pwm": Pwl.steps(0, *edges), "comp": Farads(200e-12)}
    pulses = rig.run(third + 130e-6, cs=0.2, **pins)["gate"].pulses(ON)
    for name, start in (("first", first), ("after_long_dark", third)):
        duties = np.diff(pulses[(pulses[:, 0] > start) & (pulses[:, 0] < start + 120e-6)]).ravel() / 5e-6
        gentle = len(duties) > 15 and duties[0] < 0.1 and duties[-1] > 0.85 and np.diff(duties).min() > -0.01
        yield behaves(name, bool(gentle), "the pulses did not grow steadily from short to the longest")
    resumed = measure.first(pulses[:, 1], second) - measure.first(pulses[:, 0], second)
    yield within("duty_after_short_dark", resumed / 5e-6, 0.85, None, "")
