"""Unused, open and shorted strings, and what clears their latches. The short's count is shortened."""

from netgen.circuit.components import Pulse, Pwl
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import FLOATING, Connection, Rig

from .setup import (
    ALL,
    AMPERES,
    FAST,
    FULL,
    GOOD,
    HIGH,
    OVER,
    READY,
    SLOW,
    during,
    every_fb,
    flagged,
    lit,
    never_flagged,
    others,
    switches,
)

_FAULT = READY + 10e-6


def _asks_for_more(waves: Waveforms, time: float) -> bool:
    """The amplifier is charging COMP."""
    return waves["i_comp"].at(time) < 0


@bench(channels=ALL)
def unused(rig: Rig) -> Checks:
    """A grounded pin leaves the headroom, the short test's mask and PGOOD alone. An open one does not."""
    rig.parameters["N_SCP"] = 3
    rest = {f"fb{n}": Pwl.steps(1.0, (_FAULT + 10e-6, 6.0)) for n in others(rig.channel)}
    waves = rig.run(_FAULT + 40e-6, ovp=Pwl.steps(2.0, (_FAULT, OVER)), fb=0.0, **rest)
    yield behaves("out_of_headroom", not _asks_for_more(waves, READY + 5e-6), "the pin set the headroom")
    passed = never_flagged(waves) and lit(waves, waves.end) == others(rig.channel)
    yield behaves("no_fault", passed, "PGOOD fell, or another string was dropped")
    waves = rig.run(_FAULT + 10e-6, ovp=Pwl.steps(2.0, (_FAULT, OVER)), fb=FLOATING)
    passed = _asks_for_more(waves, READY + 5e-6) and flagged(waves, waves.end)
    yield behaves("left_open", passed, "a floating pin was not treated as an open string")


@bench(channels=ALL)
def open_string(rig: Rig) -> Checks:
    """The string opens, the output is driven up to its limit and falls back, and then the string mends."""
    over, back, mended = _FAULT + 15e-6, _FAULT + 20e-6, _FAULT + 30e-6
    waves = rig.run(mended + 10e-6, fb=during(_FAULT, mended, 0.0, 1.0), ovp=during(over, back, OVER, 2.0))
    waiting = _asks_for_more(waves, over - 1e-6) and not flagged(waves, over - 1e-6)
    yield behaves("drives_the_output_up", waiting, "the string was dropped before the over-voltage")
    yield behaves("out_of_headroom", not _asks_for_more(waves, mended - 1e-6), "it still set the headroom")
    latched = lit(waves, waves.end) == others(rig.channel) and flagged(waves, waves.end)
    yield behaves("latched", latched, "the wrong strings were lit, or PGOOD was high")


@bench("R_OPEN")
def v_open(rig: Rig) -> Checks:
    rig.max_step = 0.2e-6
    for adim, level in ((0.9, 0.09), (2.4, 0.24)):
        ramp = Pwl.of((0, 1.15 * level), (READY, 1.15 * level), (READY + 40e-6, 0.85 * level))
        waves = rig.run(READY + 40e-6, adim=adim, fsw=SLOW, ovp=OVER, fb1=ramp)
        yield typical(
            f"at_{100 * adim:g}ma", waves["fb1"].at(measure.first(waves["pgood"].falls(GOOD))), level, "V"
        )


@bench()
def dark_strings_are_not_faulty(rig: Rig) -> Checks:
    """In the dark a pin may be anywhere: low during an over-voltage, or over the short level."""
    rig.parameters["N_SCP"] = 3
    dark, light = _FAULT + 10e-6, _FAULT + 50e-6
    away = (dark + 1e-6, light - 1e-6)
    pins = {"fb1": during(*away, 0.0, 1.0), "fb2": during(*away, 20.0, 1.0), "ovp": during(*away, OVER, 2.0)}
    waves = rig.run(light + 10e-6, pwm=during(dark, light, 0, HIGH), **pins)
    yield behaves("", never_flagged(waves) and lit(waves, waves.end) == list(ALL), "a string was dropped")


@bench("A_LED_SHORT")
def v_led_short(rig: Rig) -> Checks:
    rig.parameters["N_SCP"] = 1
    for vls, level in ((1.0, 5.0), (3.0, 15.0)):
        ramp = Pwl.of((0, 1), (READY - 1e-6, 1), (READY, 0.9 * level), (READY + 80e-6, 1.1 * level))
        waves = rig.run(READY + 80e-6, vls=vls, fsw=FAST, fb1=ramp)
        yield typical(f"at_{vls:g}v", waves["fb1"].at(measure.first(waves["pgood"].falls(GOOD))), level, "V")


@bench(channels=ALL)
def shorted_string(rig: Rig) -> Checks:
    """While the gate switches. A short of six periods is forgotten; the next is counted afresh, to eight."""
    rig.parameters["N_SCP"] = 8
    again = _FAULT + 16e-6
    fb = Pwl.steps(1.0, (_FAULT, 6.0), (_FAULT + 12e-6, 1.0), (again, 6.0), (again + 20e-6, 1.0))
    waves = rig.run(again + 28e-6, fsw=FAST, comp=FULL, fb=fb)
    dropped = measure.first(waves["pgood"].falls(GOOD))
    yield within("periods", (dropped - again) / 2e-6, 7, 8, "")
    latched = lit(waves, waves.end) == others(rig.channel) and flagged(waves, waves.end)
    yield behaves("latched", latched, "the wrong strings were lit, or PGOOD was high")
    yield behaves("boost_goes_on", switches(waves, again + 22e-6, waves.end), "the gate stopped")


@bench()
def short_while_dimming(rig: Rig) -> Checks:
    """Only lit periods count, and they add up: four in each pulse make ten in the third."""
    rig.parameters["N_SCP"] = 10
    waves = rig.run(READY + 150e-6, pwm=Pulse(0, HIGH, 50e-6, 22e-6, READY), fb1=Pwl.steps(1.0, (READY, 6.0)))
    yield within("", measure.last(waves["i_fb1"].falls(AMPERES / 2)) - READY, 105e-6, 115e-6, "s")
    yield behaves("flagged", flagged(waves, waves.end), "PGOOD stayed high")


@bench("V_SHORT_OFF", "V_SHORT_ON")
def short_mask(rig: Rig) -> Checks:
    """The lowest pin comes to 5 % either side of each level, and then a string shorts."""
    rig.parameters["N_SCP"] = 2
    for name, start, lowest, trips in (
        ("rising_under", 1.0, 0.95 * 2.6, True),
        ("rising_over", 1.0, 1.05 * 2.6, False),
        ("falling_over", 3.0, 1.05 * 2.15, False),
        ("falling_under", 3.0, 0.95 * 2.15, True),
    ):
        pins = every_fb(Pwl.steps(start, (READY, lowest), edge=2e-6))
        waves = rig.run(_FAULT + 15e-6, **(pins | {"fb1": Pwl.steps(4.0, (_FAULT, 6.0))}))
        yield behaves(
            name, flagged(waves, waves.end) == trips, f"the short test was {'off' if trips else 'on'}"
        )


@bench()
def latches_clear(rig: Rig) -> Checks:
    """One string is unused, one opens and one shorts; all mend. Only EN or the supply brings them back."""
    rig.parameters |= {"N_SCP": 2, "N_DIM_ZERO": 4}
    mended, off, on = _FAULT + 15e-6, _FAULT + 20e-6, _FAULT + 90e-6
    faults: dict[str, Connection] = {
        "fb1": Pwl.steps(0.0, (mended, 1.0)),
        "fb2": during(_FAULT, mended, 0.0, 1.0),
        "fb3": during(_FAULT, mended, 6.0, 1.0),
        "ovp": during(_FAULT, mended, OVER, 2.0),
    }
    for pin, level, clears in (
        ("en", HIGH, True),
        ("vin", 12.0, True),
        ("pwm", HIGH, False),
        ("adim", 1.2, False),
    ):
        waves = rig.run(on + READY, **faults, **{pin: during(off, on, 0, level)})
        before = lit(waves, off - 1e-6) == [4] and flagged(waves, off - 1e-6)
        after = (
            lit(waves, waves.end) == (list(ALL) if clears else [4]) and flagged(waves, waves.end) != clears
        )
        yield behaves(
            f"{pin}_{'does' if clears else 'does_not'}", before and after, "the latches did otherwise"
        )


@bench("R_PGOOD", every_pin_order=True)
def r_pgood(rig: Rig) -> Checks:
    waves = rig.run(_FAULT + 5e-6, pgood=1.0, ovp=OVER, fb1=Pwl.steps(1.0, (_FAULT, 0.0)))
    yield behaves("open", abs(waves["i_pgood"].at(READY)) < 1e-6, "PGOOD drew current without a fault")
    ohms = measure.input_resistance(waves, "pgood")
    yield within("", ohms, 0, 200, "ohm")
    yield typical("typical", ohms, 50, "ohm")
