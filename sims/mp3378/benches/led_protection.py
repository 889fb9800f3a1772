"""The LED side's protections, and what clears each latch."""

from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import Connection, Farads, Load, Ohms, Rig

from .led_setup import (
    ALL,
    FAST,
    HIGH,
    ON,
    PERIOD,
    QUICK_START,
    READY,
    SET,
    SWITCHING,
    dropped_at,
    every,
    run,
    sinking,
)

_OPEN = 0.1  # on a pin: under the open level, and yet enough for its sink to show that it is on
_TRIP = Pwl.steps(0.6, (10e-6, 1.4), (20e-6, 0.6))


@bench("V_OVP_UV")
def start_up_check(rig: Rig) -> Checks:
    waves = run(rig, 1e-3, ovp=Pwl.of((0, 0), (1e-3, 0.15)))
    yield within("level", waves["ovp"].at(measure.first(waves["i_led1"].rises(SET / 2))), 0.02, 0.1, "V")
    gate = run(rig, 30e-6, SWITCHING, ovp=0.01)["gate"]
    yield behaves("gate_off", gate.max() < 0.5, "the gate switched with no output")


@bench("V_OVP_OV", "V_OVP_HYS")
def over_voltage(rig: Rig) -> Checks:
    """A dropped string shows the trip. The clock runs only on the way down, for the gate to show the release."""
    rig.max_step = 5e-6
    ovp = Pwl.of((0, 1.15), (10e-3, 1.3), (10.01e-3, 1.19), (10.41e-3, 1.14))
    waves = run(rig, 10.41e-3, SWITCHING, ovp=ovp, led1=_OPEN, osc=Load(Pwl.steps(0, (10e-3, 10e-6))))
    trip = waves["ovp"].at(dropped_at(waves, 1))
    yield within("level", trip, 1.2, 1.26, "V")
    yield typical("hysteresis", trip - waves["ovp"].at(measure.first(waves["gate"].rises(ON))), 65e-3, "V")


@bench("T_OVP")
def over_voltage_time(rig: Rig) -> Checks:
    """3 µs over the level must do nothing."""
    ovp = Pwl.steps(0.6, (10e-6, 1.4), (13e-6, 0.6), (20e-6, 1.4))
    waves = run(rig, 35e-6, SWITCHING, ovp=ovp, led1=_OPEN)
    yield typical("", dropped_at(waves, 1) - 20e-6, 4e-6, "s")
    stopped = waves["gate"].between(22e-6, 24e-6).max() > ON > waves["gate"].between(24.5e-6, 35e-6).max()
    yield behaves("gate_stops", stopped, "the gate stopped early, or not at all")


@bench("V_LEDX_UV")
def open_string(rig: Rig) -> Checks:
    """Each pin falls while OVP is high. A low pin alone drops nothing, and a dropped one leaves the loop."""
    rig.max_step = 2e-6
    for n in ALL:
        waves = run(rig, 0.5e-3, {f"led{n}": Pwl.of((0, 0.32), (0.5e-3, 0.07))}, ovp=1.4)
        yield within(f"led{n}", waves[f"led{n}"].at(dropped_at(waves, n)), 0.12, 0.26, "V")
    rig.parameters |= QUICK_START
    waves = run(rig, 40e-6, led2=Pwl.steps(_OPEN, (30e-6, 1.0)), ovp=_TRIP, comp=1.5)
    yield behaves("needs_over_voltage", sinking(waves, 9e-6) == list(ALL), "it was dropped before")
    yield behaves("stays_off", sinking(waves, 39e-6) == [1, 3, 4], "it came back, or took others along")
    left = waves["i_comp"].at(9e-6) < 0 < waves["i_comp"].at(29e-6)
    yield behaves("leaves_the_loop", left, "COMP still followed the dropped string")


@bench("V_LEDX_OV", "V_LEDX_MASK")
def short_string_levels(rig: Rig) -> Checks:
    """With a count of 2, ramps find the level and the mask to a few millivolts."""
    rig.parameters |= {"T_LED_OV": 2}
    waves = run(rig, 150e-6, osc=FAST, led2=Pwl.of((0, 5.5), (150e-6, 7.1)))
    yield within("level", waves["led2"].at(dropped_at(waves, 2) - 1.5 * PERIOD), 5.8, 6.8, "V")
    yield behaves("alone", sinking(waves, waves.end) == [1, 3, 4], "other strings went off too")
    waves = run(rig, 150e-6, every(8.0), osc=FAST, led1=Pwl.of((0, 1.7), (150e-6, 1.3)))
    yield typical("mask", waves["led1"].at(dropped_at(waves, 2) - 3 * PERIOD), 1.5, "V")


@bench("T_LED_OV")
def short_string_count(rig: Rig) -> Checks:
    """The real count, with the gate idle. An earlier, shorter spell must not add to it."""
    led3 = Pwl.steps(8.0, (0.5e-3, 1.0), (0.51e-3, 8.0))
    waves = run(rig, 0.51e-3 + 4400 * PERIOD, osc=FAST, comp=0.5, led3=led3)
    yield typical("", (measure.last(waves["i_led3"].falls(SET / 2)) - 0.51e-3) / PERIOD, 4096, "cycles")


@bench("N_COMP_HIGH")
def comp_high_latch(rig: Rig) -> Checks:
    """The pins starve from 20 µs on, and COMP reaches its clamp within two cycles."""
    rig.parameters |= QUICK_START
    starved = every(Pwl.steps(1.0, (20e-6, _OPEN)))
    waves = run(rig, 20e-6 + 560 * PERIOD, starved, osc=FAST, comp=Farads(50e-12))
    clamped = measure.first(waves["comp"].rises(0.99 * waves["comp"].max()))
    yield typical("", measure.count(waves["gate"].rises(ON), clamped), 512, "cycles")
    yield behaves("sinks_off", not sinking(waves, waves.end), "a sink stayed on")


@bench("V_LMT", "N_LMT")
def over_current_latch(rig: Rig) -> Checks:
    """Two spells of three pulses past the level must not add up."""
    waves = run(rig, READY + 50 * PERIOD, SWITCHING, isense=Pwl.of((0, 0.55), (READY + 50 * PERIOD, 0.78)))
    yield within("level", waves["isense"].at(dropped_at(waves, 1) - 3.5 * PERIOD), 0.6, 0.72, "V")
    begin = measure.first(waves["gate"].rises(ON), after=READY) - PERIOD / 2
    spells = [(begin + n * PERIOD, volts) for n, volts in ((0, 1.0), (3, 0.5), (5, 1.0), (8, 0.5), (10, 1.0))]
    gate = run(rig, begin + 18 * PERIOD, SWITCHING, isense=Pwl.steps(0.5, *spells))["gate"]
    yield exactly("pulses", measure.count(gate.rises(ON), spells[-1][0]), 4)


@bench()
def led_latches_clear(rig: Rig) -> Checks:
    """Each fault is gone by 40 µs. PWM must not clear its latch at 50 µs; EN or the lockout must, at 70 µs."""
    rig.parameters |= QUICK_START | {"T_LED_OV": 8, "N_COMP_HIGH": 8}

    def until_gone(volts: float, after: float = 1.0) -> Pwl:
        return Pwl.steps(volts, (40e-6, after))

    faults: dict[str, tuple[dict[str, Connection], list[int]]] = {
        "open": ({"led1": until_gone(_OPEN), "ovp": _TRIP}, [2, 3, 4]),
        "all_open": (every(until_gone(_OPEN)) | {"ovp": _TRIP}, []),
        "short": ({"led4": until_gone(8.0)}, [1, 2, 3]),
        "comp_high": (every(until_gone(_OPEN)) | {"comp": (Farads(50e-12), Ohms(1e6))}, []),
        "over_current": ({"isense": until_gone(1.0, 0.0)}, []),
    }
    pwm = Pwl.steps(HIGH, (45e-6, 0), (50e-6, HIGH))
    resets: dict[str, dict[str, Connection]] = {
        "en": {"en": Pwl.steps(HIGH, (65e-6, 0), (70e-6, HIGH))},
        "lockout": {"vin1": 0.0, "vcc1": Pwl.steps(6.0, (65e-6, 3.0), (70e-6, 6.0), edge=1e-6)},
    }
    for name, (fault, left) in faults.items():
        for way, reset in resets.items():
            waves = run(rig, 76e-6, SWITCHING, fault, reset, pwm=pwm)
            switching = waves["gate"].between(42e-6, 64e-6).max() > ON
            held = sinking(waves, 60e-6) == left and switching == bool(left)
            yield behaves(f"{name}.until_{way}", held, "the latch did not hold")
            yield behaves(f"{name}.cleared_by_{way}", sinking(waves, 75e-6) == list(ALL), "it stayed off")
