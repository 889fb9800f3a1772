"""The PWMD pins in each mode of S1 and S2, and the RAMP oscillator."""

from netgen.circuit.components import Pulse, Pwl
from netgen.core.checks import near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import FLOATING, Farads, Rig

from .setup import ALL, HIGH, ON, PERIOD, READY, VDD, clock, every


@bench("V_PWMD", channels=ALL)
def v_pwmd(rig: Rig) -> Checks:
    """With S1 low, FLT follows the pin whatever S2 is."""
    for name, s2 in (("s2_low", 0.0), ("s2_high", VDD)):
        triangle = Pwl.of((0, 0), (READY, 0), (100e-6, 3), (200e-6, 0))
        waves = rig.run(200e-6, s2=s2, ramp=Farads(1e-9), pwmd=triangle)
        rising, falling = measure.thresholds(waves["pwmd"], waves["flt"], ON)
        yield within(f"{name}.high", rising, 0.8, 2.0, "V")
        yield within(f"{name}.low", falling, 0.8, 2.0, "V")


@bench(channels=ALL)
def pwm_dimming(rig: Rig) -> Checks:
    """A channel switches only while its own pin is high. The other channels' pins are open."""
    start, end = READY + PERIOD, READY + 3 * PERIOD
    pins = every("pwmd", FLOATING) | {
        rig.net("pwmd"): Pwl.steps(0, (start - 0.1e-6, HIGH), (end - 0.1e-6, 0))
    }
    waves = rig.run(end + PERIOD, clk=clock(), **pins)
    yield exactly("pulses", measure.count(waves["gate"].rises(ON), start - 0.1e-6, end), 2)
    for pin in ("gate", "flt"):
        highest = max(waves[pin].between(0, start - 0.1e-6).max(), waves[pin].between(end, waves.end).max())
        yield behaves(f"{pin}_off_while_low", highest < 0.5, "it was high with PWMD low")
    others = [waves[f"{pin}{n}"].max() for pin in ("gate", "flt") for n in ALL if n != rig.channel]
    yield behaves("others_dark", max(others) < 0.5, "a channel with an open PWMD pin ran")


@bench(channels=ALL)
def pwm_edges_between_clocks(rig: Rig) -> Checks:
    """FLT follows both edges at once. GATE waits for its next period to start, but stops at once."""
    free = rig.run(READY + 2 * PERIOD, clk=clock(), pwmd=HIGH)["gate"]
    start = measure.first(free.rises(ON))
    rise, fall = start + 0.3 * PERIOD, start + 1.5 * PERIOD
    waves = rig.run(start + 3 * PERIOD, clk=clock(), pwmd=Pwl.steps(0, (rise, HIGH), (fall, 0)))
    gate, flt = waves["gate"], waves["flt"]
    yield within("flt_rises", measure.first(flt.rises(ON)) - rise, 0, 450e-9, "s")
    yield typical("gate_waits", measure.first(gate.rises(ON)) - start, PERIOD, "s")
    yield within("gate_stops", measure.first(gate.falls(ON)) - fall, 0, 45e-9, "s")
    yield exactly("pulses", len(gate.rises(ON)), 1)


@bench(channels=ALL)
def narrow_pulses(rig: Rig) -> Checks:
    """Dimming of 5000 to 1 at 200 Hz: FLT repeats each 1 µs pulse, however long the wait before it."""
    flt = rig.run(14e-3, pwmd=Pulse(0, HIGH, 5e-3, 1e-6, 3e-3, 10e-9))["flt"]
    yield exactly("count", len(flt.pulses(ON)), 3)
    yield typical("width", measure.mean(measure.on_times(flt, ON)), 1e-6, "s")


@bench("V_RAMP")
def analog_dimming(rig: Rig) -> Checks:
    """With S1 high, 0 to 2 V sets the duty. Each channel takes each level, and never its neighbour's."""
    levels = (0.0, 0.5, 1.0, 2.0)
    for mode, s2 in (("s2_high", VDD), ("s2_low", 0.0)):
        for turn in range(len(levels)):
            volts = {n: levels[(turn + n) % len(levels)] for n in ALL}
            pins = {f"pwmd{n}": level for n, level in volts.items()}
            waves = rig.run(3.2e-3, s1=VDD, s2=s2, ramp=Farads(1e-9), **pins)
            for n, level in volts.items():
                name, flt = f"{mode}.{level:g}v.ch{n}", waves[f"flt{n}"].between(READY, waves.end)
                duty = level / 2 if s2 else 1 - level / 2
                if duty == 0:
                    yield behaves(name, flt.max() < 0.5, "FLT pulsed at a duty of zero")
                elif duty == 1:
                    yield behaves(name, flt.min() > VDD - 0.5, "FLT dropped at full duty")
                else:
                    yield typical(name, measure.duty(flt, ON), duty, "")


@bench("K_RAMP")
def f_ramp(rig: Rig) -> Checks:
    why = "datasheet: typical value; ±7 %, as its two rows are 13 % apart from any 1/C law"
    for name, farads, hertz in (("10nf", 10e-9, 110), ("1nf", 1e-9, 1250)):
        waves = rig.run(4 / hertz, s1=VDD, s2=VDD, ramp=Farads(farads), pwmd1=1.0)
        flt = waves["flt1"].between(READY, waves.end)  # the first pulse is only half of one
        yield near(name, measure.frequency(flt, ON), hertz, 0.07, "Hz", why)
