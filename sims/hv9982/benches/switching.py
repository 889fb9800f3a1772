"""The clock divider, the duty limit, and the current-sense comparators."""

import numpy as np

from netgen.circuit.components import Pulse, Pwl
from netgen.core.checks import near
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import Connection, Farads, Load, Ohms, Rig

from .setup import ALL, HIGH, ON, PERIOD, READY, VDD, clock, every

_COUNTED = "whole clock periods; a miscount by one is 8 % or more"


@bench()
def oscillator(rig: Rig) -> Checks:
    waves = rig.run(READY + 6 * PERIOD, clk=clock(), **every("pwmd", HIGH))
    for n in ALL:
        gate = waves[f"gate{n}"]
        starts = gate.rises(ON)
        yield near(f"f_osc.ch{n}", measure.frequency(gate, ON), 500e3, 0.005, "Hz", _COUNTED)
        yield near(f"d_max.ch{n}", measure.duty(gate, ON), 0.917, 0.005, "", _COUNTED)
        edges = measure.count(waves["clk"].rises(1.4), measure.first(starts), measure.last(starts))
        yield exactly(f"k_sw.ch{n}", edges, 12 * max(len(starts) - 1, 1))
    reference = measure.first(waves["gate1"].rises(ON), READY + PERIOD)
    for n, degrees in ((2, 120), (3, 240)):
        lag = measure.first(waves[f"gate{n}"].rises(ON), reference) - reference
        yield near(f"phase.ch{n}", 360 * lag / PERIOD, degrees, 0.01, "deg", _COUNTED)


@bench("V_CLOCK")
def weakest_clock(rig: Rig) -> Checks:
    """The clock only just reaches the logic levels, and is high or low for only 50 ns."""
    for name, period, width in (("short_high", 250e-9, 50e-9), ("short_low", 250e-9, 200e-9)):
        waves = rig.run(READY + 48 * period, clk=Pulse(0.8, 2.0, period, width, READY, 10e-9), pwmd1=HIGH)
        counted = measure.count(waves["gate1"].rises(ON), READY + 6 * period, READY + 42 * period)
        yield exactly(f"{name}.pulses", counted, 3)
        yield near(name, measure.frequency(waves["gate1"], ON), 1 / (12 * period), 0.005, "Hz", _COUNTED)


def _two_periods(rig: Rig, comp: float, cs: Connection = 0.0) -> Waveforms:
    return rig.run(READY + 2.1 * PERIOD, clk=clock(), pwmd=HIGH, comp=comp, cs=cs)


def _turn_on(rig: Rig) -> float:
    """When the channel's first pulse starts. If there is none, a time at which the later checks fail."""
    return float(np.nan_to_num(measure.first(_two_periods(rig, 5.2)["gate"].rises(ON)), nan=READY))


@bench("T_BLANK", channels=ALL)
def t_blank(rig: Rig) -> Checks:
    """CS is 100 mV too high from before turn-on. 100 ns of that must be ignored, and 250 ns must not."""
    start = _turn_on(rig)
    for name, length, low, high in (("100ns", 100e-9, 1.8e-6, None), ("250ns", 250e-9, None, 450e-9)):
        gate = _two_periods(rig, 5.2, Pwl.steps(0.5, (start + length, 0), edge=1e-9))["gate"]
        yield within(f"on_time_after_{name}", measure.delay(gate.rises(ON), gate.falls(ON)), low, high, "s")


@bench("T_DELAY", channels=ALL)
def t_delay(rig: Rig) -> Checks:
    """The threshold is 0.1 V, and CS is at 0.2 V for a while in the middle of a pulse."""
    step = _turn_on(rig) + 0.6e-6
    gate = _two_periods(rig, 1.3, Pwl.steps(0, (step, 0.2), (step + 0.4e-6, 0), edge=1e-9))["gate"]
    yield within("", measure.first(gate.falls(ON)) - step, 0, 200e-9, "s")
    yield exactly("pulses_in_the_period", measure.count(gate.rises(ON), end=step + 1.3e-6), 1)


@bench(channels=ALL)
def shortest_pulse(rig: Rig) -> Checks:
    """Even with REF at zero and CS too high, each period has a pulse: blanking plus the delay."""
    waves = rig.run(READY + 3 * PERIOD, clk=clock(), pwmd=HIGH, ref=0.0, fdbk=0.1, cs=0.5)
    yield within("", measure.mean(measure.on_times(waves["gate"], ON)), 100e-9, 450e-9, "s")
    yield typical("frequency", measure.frequency(waves["gate"], ON), 500e3, "Hz")


_RAMP = (
    Load(-10e-6),
    Farads(100e-12),
)  # CS climbs at 0.1 V/µs in a pulse: 0.7 V on COMP would end it at 0.6 µs


@bench(channels=ALL)
def starts_at_the_least_duty(rig: Rig) -> Checks:
    """Section 3.9: COMP is released at ground, and only the amplifier's current charges it."""
    waves = rig.run(READY + 3 * PERIOD, clk=clock(), pwmd=HIGH, cs=_RAMP, comp=Farads(47e-9))
    yield within("on_time", measure.mean(measure.on_times(waves["gate"], ON)), 100e-9, 450e-9, "s")
    charging = waves.end - measure.first(waves["flt"].rises(ON))
    yield typical("comp", waves["comp"].at(waves.end), 600e-6 * 0.5 * charging / 47e-9, "V")


@bench(channels=ALL)
def ref_at_ground(rig: Rig) -> Checks:
    """Section 3.7: linear dimming comes down to the shortest pulse, and skips none."""
    dimmed = READY + 2 * PERIOD
    ref = Pwl.steps(1.0, (dimmed, 0))
    gate = rig.run(dimmed + 6 * PERIOD, clk=clock(), pwmd=HIGH, cs=_RAMP, ref=ref, fdbk=0.15)["gate"]
    yield within("before", measure.first(measure.on_times(gate, ON)), 1e-6, None, "s")
    gate = gate.between(dimmed + 2 * PERIOD, dimmed + 6 * PERIOD)
    yield within("on_time", measure.mean(measure.on_times(gate, ON)), 100e-9, 450e-9, "s")
    yield typical("frequency", measure.frequency(gate, ON), 500e3, "Hz")


def _trip_level(rig: Rig, comp: float, vdd: float = VDD) -> float:
    """CS climbs at 5 mV/µs in each pulse of a slow clock, so the delay adds 1 mV at most."""
    ramp = (Load(-0.5e-6), Farads(100e-12))
    waves = rig.run(READY + 320e-6, vdd=vdd, clk=clock(180e-6), pwmd=HIGH, comp=comp, cs=ramp)
    return waves["cs"].at(measure.first(waves["gate"].falls(ON)) - 20e-9)


@bench("K_CS", "V_COMP_DROP", channels=ALL)
def cs_threshold(rig: Rig) -> Checks:
    """The line through two points gives the divider, and then the level at which COMP stops counting."""
    low, high = _trip_level(rig, 2.0), _trip_level(rig, 6.0)
    divider = 4.0 / (high - low) if high != low else np.nan
    yield typical("divider", divider, 13, "")
    yield typical("at_2v", low, 2 / 13, "V")
    for vdd in (7.0, 9.0):
        ceiling = 6.0 + divider * (_trip_level(rig, vdd, vdd) - high)
        yield typical(f"ceiling_below_{vdd:g}v", vdd - ceiling, 1.0, "V")


@bench("R_DIS", channels=ALL)
def slope_network(rig: Rig) -> Checks:
    """A resistor from VDD charges a capacitor on CS during each pulse, and the pin empties it in between."""
    yield within("r_dis", measure.input_resistance(rig.run(READY, cs=0.5), "cs"), 0, 650, "ohm")
    ohms, farads = 300e3, 100e-12
    waves = _two_periods(rig, 4.0, (Ohms(ohms, "vdd"), Farads(farads)))
    start, cs = measure.first(waves["gate"].rises(ON)), waves["cs"]
    rise = cs.at(start + 0.8e-6) - cs.at(start + 0.2e-6)
    yield typical("slope", rise / 0.6e-6, VDD / (ohms * farads), "V/s")
    rest = cs.at(measure.first(waves["gate"].falls(ON)) + 0.6e-6)
    yield behaves("emptied", rest < VDD * 650 / ohms, f"CS stayed at {rest:.3g} V with the gate low")
