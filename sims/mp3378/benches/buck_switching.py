"""The buck's switches, clock and current limit, with its loop open."""

import numpy as np

from netgen.circuit.components import GROUND, Pulse, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import FLOATING, Load, Ohms, Rig

from .buck_setup import ON, PERIOD, QUICK, VIN, run

_GOING = 60e-6  # the quick soft start is over
_CCM = Ohms(1.0, "vcc2")


def _quick(rig: Rig) -> None:
    rig.parameters["T_SS2"] = QUICK / 2


@bench("F_SW2", "D_MAX2")
def f_sw2(rig: Rig) -> Checks:
    _quick(rig)
    sw = run(rig, _GOING + 8 * PERIOD, fb=0.75)["sw"].between(_GOING, _GOING + 8 * PERIOD)
    yield within("", measure.frequency(sw, ON), 190e3, 280e3, "Hz")
    yield within("d_max2", measure.duty(sw, ON), 0.9, 1.0, "")
    yield typical("d_max2_typical", measure.duty(sw, ON), 0.95, "")


@bench("K_FOLDBACK", "V_FOLDBACK")
def foldback(rig: Rig) -> Checks:
    """FB steps through 750, 420, 380 and 200 mV. Without an overload, a low FB causes no hiccup."""
    _quick(rig)
    levels, each = (0.75, 0.42, 0.38, 0.2), 40e-6
    fb = Pwl.steps(0.75, *((_GOING + n * each, volts) for n, volts in enumerate(levels)))
    sw = run(rig, _GOING + 4 * each, fb=fb)["sw"]
    full, *others = (
        measure.frequency(sw.between(_GOING + n * each + 1e-6, _GOING + (n + 1) * each), ON) for n in range(4)
    )
    for volts, hertz, share in zip(levels[1:], others, (1.0, 0.5, 0.5), strict=True):
        yield typical(f"at_{1e3 * volts:g}mv", hertz / full, share, "")


@bench("R_HS", "R_LS")
def buck_switches(rig: Rig) -> Checks:
    """1 A is drawn from SW throughout, so a body diode carries it in the dead time."""
    _quick(rig)
    rig.board.voltage("floating", "bst", "sw", 5.0)
    load = Load(Pwl.steps(0, (_GOING - 10e-6, 1.0), edge=1e-6))
    sw = run(rig, _GOING + 3 * PERIOD, fb=0.75, sw=load)["sw"].between(_GOING, _GOING + 3 * PERIOD)
    fall = measure.first(sw.falls(ON))
    yield typical("high", VIN - sw.at(fall - 1e-6), 0.144, "ohm")
    yield typical("low", -sw.at(fall + 120e-9), 0.058, "ohm")
    yield within("dead_time", -sw.min(), 0.5, 1.0, "V")


@bench("T_ON_MIN2")
def t_on_min2(rig: Rig) -> Checks:
    """In forced conduction the pulses go on with FB too high, as short as they can be."""
    _quick(rig)
    sw = run(rig, _GOING + 5 * PERIOD, aam=_CCM, sw=Ohms(10.0))["sw"].between(_GOING, _GOING + 5 * PERIOD)
    yield typical("", measure.mean(measure.on_times(sw, VIN / 2)), 90e-9, "s")


@bench("V_SYNC")
def buck_sync(rig: Rig) -> Checks:
    """At the sheet's worst logic levels. A period starts after the falling edge, whatever the clock's duty."""
    _quick(rig)
    for hertz in (250e3, 2e6):
        stop = _GOING + 8 / hertz
        clock = Pulse(0.6, 1.8, 1 / hertz, 0.4 / hertz, _GOING - 2 / hertz, 20e-9)
        waves = run(rig, stop, fb=0.75, sync=clock)
        sw, name = waves["sw"].between(_GOING, stop), f"at_{hertz / 1e3:g}khz"
        yield within(name, measure.frequency(sw, ON), 0.995 * hertz, 1.005 * hertz, "Hz")
        edge = measure.first(waves["sync"].falls(1.2), _GOING + 2 / hertz)
        yield within(f"{name}_delay", measure.first(sw.rises(ON), edge) - edge, 0, 200e-9, "s")


@bench()
def slow_sync(rig: Rig) -> Checks:
    """Under a clock that is too slow, the chip's own adds pulses."""
    _quick(rig)
    waves = run(rig, _GOING + 40e-6, fb=0.75, sync=Pulse(0, 3.3, 10e-6, 5e-6, _GOING - 5e-6))
    yield exactly("", measure.count(waves["sw"].rises(ON), _GOING + 10e-6, _GOING + 30e-6), 6)


def _overloaded(rig: Rig) -> None:
    """An inductor into a source, which holds the duty at 40 % once the current is at its limit."""
    _quick(rig)
    rig.options["abstol"] = 1e-6
    rig.board.inductor("", "sw", "held", 10e-6)
    rig.board.resistor("core", "sw", "held", 2e3)
    rig.board.voltage("held", "held", GROUND, 4.3)


@bench("I_LIMIT")
def i_limit(rig: Rig) -> Checks:
    _overloaded(rig)
    waves = run(rig, 120e-6, fb=0.75, sw=FLOATING)
    yield typical("duty", measure.duty(waves["sw"].between(90e-6, 120e-6), ON), 0.4, "")
    yield within("", waves["il"].between(90e-6, 120e-6).max(), 4.8, 7.2, "A")


@bench("K_UV")
def hiccup(rig: Rig) -> Checks:
    """At the limit, FB steps to 5 % above half its reference, then to 5 % below. Later the overload ends."""
    _overloaded(rig)
    rig.parameters["T_HICCUP"] = 200e-6
    fb = Pwl.steps(0.75, (70e-6, 1.05 * 0.791 / 2), (100e-6, 0.95 * 0.791 / 2), (450e-6, 0.75))
    rises = run(rig, 620e-6, fb=fb, sw=FLOATING)["sw"].rises(ON)
    yield behaves("runs_above", measure.count(rises, 85e-6, 100e-6) > 0, "it stopped with FB above the level")
    yield exactly("stops_below", measure.count(rises, 110e-6, 300e-6), 0)
    yield behaves("retries", measure.count(rises, 300e-6, 380e-6) > 0, "it never tried again")
    yield exactly("stops_again", measure.count(rises, 380e-6, 500e-6), 0)
    steady = np.diff(rises[rises > 595e-6])
    yield typical("recovers", measure.mean(steady), PERIOD, "s")
