"""The regulator, the lockout, the enable pin and the supply currents."""

from netgen.circuit.components import Pwl
from netgen.core.checks import near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import FLOATING, Farads, Ohms, Rig

from .setup import ALL, HIGH, ON, PERIOD, READY, clock, every

_BYPASS = Farads(0.4e-6)  # 0.1 µF at each of four pins
_CHARGED = 100e-6  # the regulator has filled it, and the start-up wait is over


@bench("V_DD")
def v_dd(rig: Rig) -> Checks:
    """Three 1 nF gates switch at 500 kHz. VIN delivers their charge on top of the chip's own current."""
    start, end = _CHARGED + 2 * PERIOD, _CHARGED + 5 * PERIOD
    loaded = every("pwmd", HIGH) | every("gate", Farads(1e-9))
    for vin in (10.0, 12.0, 40.0):
        waves = rig.run(end, vin=vin, vdd=_BYPASS, clk=clock(start=_CHARGED), **loaded)
        vdd = waves["vdd"].between(start, end).mean()
        yield within(f"at_{vin:g}v", vdd, 7.25, 8.25, "V")
        idle = measure.pin_current(waves, "vin", _CHARGED - 5e-6, _CHARGED)
        extra = measure.pin_current(waves, "vin", start, end) - idle
        yield typical(f"gate_current_at_{vin:g}v", extra, 3e-9 * vdd / PERIOD, "A")


@bench()
def power_up(rig: Rig) -> Checks:
    """A long run lets the time step grow. VDD must still stop at its level, with no load to pull it back."""
    for name, rise, farads in (("step", 1e-6, 4.7e-6), ("ramp", 1e-3, 0.4e-6)):
        vdd = rig.run(20e-3, vin=Pwl.of((0, 0), (rise, 24.0)), vdd=Farads(farads), en=0.0)["vdd"]
        yield near(
            name, vdd.max(), 7.75, 0.005, "V", "datasheet: typical value; more is the solver's overshoot"
        )


@bench()
def external_vdd(rig: Rig) -> Checks:
    """With VIN open, the outputs swing to a supply at either end of its range."""
    for vdd in (7.0, 9.0):
        waves = rig.run(READY + 2 * PERIOD, vdd=vdd, clk=clock(), **every("pwmd", HIGH))
        for pin in (f"{name}{n}" for name in ("gate", "flt") for n in ALL):
            yield typical(f"{pin}_at_{vdd:g}v", waves[pin].max(), vdd, "V")
        yield behaves(f"vin_dead_at_{vdd:g}v", waves["vin"].max() < 0.1, "VDD fed the open VIN pin")


@bench("I_INSD", "I_IN")
def supply_current(rig: Rig) -> Checks:
    for name, en, most in (("shut_down", 0.8, 500e-6), ("enabled", 2.0, 4.5e-3)):
        for vin in (10.0, 40.0):
            waves = rig.run(2 * _CHARGED, vin=vin, vdd=_BYPASS, en=en)
            drawn = measure.pin_current(waves, "vin", _CHARGED, waves.end)
            yield within(f"{name}_at_{vin:g}v", drawn, 0, most, "A")


@bench()
def enable_tied_to_vdd(rig: Rig) -> Checks:
    """The regulator must run before EN is high, or this would never start."""
    waves = rig.run(_CHARGED, vin=24.0, vdd=_BYPASS, en=Ohms(1.0, "vdd"), pwmd1=HIGH)
    yield behaves("", waves["flt1"].at(waves.end) > ON, "the chip did not start")


@bench("UVLO", "UVLO_HYST")
def uvlo(rig: Rig) -> Checks:
    """At 0.2 V/ms, the start-up wait and the time step blur the thresholds by 3 mV."""
    rig.max_step = 5e-6
    ramp = Pwl.of((0, 0), (0.1e-3, 6.2), (5.1e-3, 7.2), (12.1e-3, 5.8))
    waves = rig.run(12.1e-3, vdd=ramp, **every("pwmd", HIGH))
    for n in ALL:
        release, lockout = measure.thresholds(waves["vdd"], waves[f"flt{n}"], 3.0)
        yield within(f"falling.ch{n}", lockout, 6.0, 6.5, "V")
        yield typical(f"hysteresis.ch{n}", release - lockout, 0.5, "V")


@bench("V_EN")
def v_en(rig: Rig) -> Checks:
    waves = rig.run(6e-3, en=Pwl.of((0, 0), (3e-3, 3), (6e-3, 0)), pwmd1=HIGH)
    rising, falling = measure.thresholds(waves["en"], waves["flt1"], ON)
    yield within("high", rising, 0.8, 2.0, "V")
    yield within("low", falling, 0.8, 2.0, "V")


@bench()
def shut_down(rig: Rig) -> Checks:
    """EN low or a low VDD stops every output while the clock goes on. An open EN never starts."""
    off = READY + 2 * PERIOD
    lit = every("pwmd", HIGH) | {"clk": clock()}
    for pin, high, low in (("en", HIGH, 0.8), ("vdd", 7.75, 5.9)):
        waves = rig.run(off + 1.5 * PERIOD, **lit, **{pin: Pwl.steps(high, (off, low))})
        for name in (f"{output}{n}" for output in ("gate", "flt") for n in ALL):
            before, after = waves[name].between(READY, off), waves[name].between(off + 0.3e-6, waves.end)
            passed = before.max() > ON and after.max() < 0.5
            yield behaves(f"{pin}_low.{name}", passed, "it never ran, or did not stop")
    waves = rig.run(2 * READY, en=FLOATING, pwmd1=HIGH)
    yield behaves("en_open", waves["flt1"].max() < 0.5, "the chip started")


@bench("R_EN", "R_PWMD")
def pull_down(rig: Rig) -> Checks:
    pins = every("pwmd", 5.0) | {"en": 5.0}
    waves = rig.run(5e-6, **pins)
    for pin in pins:
        ohms = measure.input_resistance(waves, pin)
        yield within(pin, ohms, 75e3, 160e3, "ohm")
        yield typical(f"typical_{pin}", ohms, 130e3, "ohm")
