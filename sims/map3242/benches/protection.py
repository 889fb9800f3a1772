"""Over-voltage, the open diode, abnormal pins and thermal shutdown."""

import math

from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import Rig

from .setup import (
    ALL,
    AMPERES,
    FAST,
    FULL,
    HIGH,
    ON,
    READY,
    SLOW,
    during,
    every_fb,
    flagged,
    lit,
    never_flagged,
    switches,
)

_THETA_JA = {"SOIC-20": 68.5, "ETSSOP-20": 64.1, "HSOP-28": 45.1}


def _from_ready(*points: tuple[float, float]) -> Pwl:
    """Times are in microseconds after READY."""
    return Pwl.of((0, points[0][1]), *((READY + 1e-6 * time, volts) for time, volts in points))


@bench("V_OVP", "V_OVP_HYS")
def v_ovp(rig: Rig) -> Checks:
    """Near the typical levels the pin moves by 1 mV in a period, since the gate restarts only on the clock."""
    ramp = _from_ready((0, 2.25), (10, 2.49), (50, 2.51), (60, 2.75), (70, 2.41), (110, 2.39), (120, 2.1))
    waves = rig.run(READY + 125e-6, fsw=FAST, comp=FULL, ovp=ramp)
    peak = READY + 60e-6
    trip = waves["ovp"].at(measure.last(waves["gate"].falls(ON), peak))
    yield within("", trip, 2.35, 2.65, "V")
    yield typical(
        "hysteresis", trip - waves["ovp"].at(measure.first(waves["gate"].rises(ON), peak)), 0.1, "V"
    )
    yield behaves(
        "gate_only", never_flagged(waves) and lit(waves, peak) == list(ALL), "PGOOD or a sink acted"
    )


@bench("V_SBDOPEN")
def open_diode(rig: Rig) -> Checks:
    ramp = _from_ready((0, 0.115), (60, 0.085), (65, 0.085), (66, 1.0))
    waves = rig.run(READY + 75e-6, fsw=FAST, comp=FULL, ovp=ramp)
    yield typical("", waves["ovp"].at(measure.last(waves["gate"].falls(ON), READY + 65e-6)), 0.1, "V")
    passed = never_flagged(waves) and switches(waves, READY + 66e-6, waves.end)
    yield behaves("not_latched", passed, "PGOOD fell, or the gate stayed off")
    waves = rig.run(READY + 10e-6, comp=FULL, ovp=0.0)
    yield behaves("from_the_start", not switches(waves, 0, waves.end), "the gate switched")


def _abnormal(rig: Rig, pin: str, level: float, direction: int) -> tuple[Waveforms, float]:
    """The pin passes `level` and comes back. Also returns a time at which it is abnormal."""
    good, bad = level * (1 - 0.12 * direction), level * (1 + 0.12 * direction)
    ramp = _from_ready((0, good), (40, bad), (50, bad), (51, good))
    return rig.run(READY + 60e-6, comp=FULL, **({"fsw": FAST} | {pin: ramp})), READY + 45e-6


def _acts(waves: Waveforms, pin: str, level: float, time: float, strings: list[int]) -> Checks:
    yield typical("", waves[pin].at(measure.last(waves["gate"].falls(ON), time + 5e-6)), level, "V")
    yield behaves("sinks", lit(waves, time) == strings, f"the lit strings were {lit(waves, time)}")
    back = switches(waves, time + 6e-6, waves.end) and lit(waves, waves.end) == list(ALL)
    yield behaves("not_latched", back and never_flagged(waves), "it stayed off, or PGOOD fell")


@bench("V_ISET_LOW")
def abnormal_iset(rig: Rig) -> Checks:
    waves, time = _abnormal(rig, "iset", 0.3, -1)
    yield from _acts(waves, "iset", 0.3, time, [])


@bench("V_ADIM_HIGH")
def abnormal_adim(rig: Rig) -> Checks:
    waves, time = _abnormal(rig, "adim", 3.5, 1)
    yield from _acts(waves, "adim", 3.5, time, [])


@bench("V_FSW_LOW")
def abnormal_fsw(rig: Rig) -> Checks:
    waves, time = _abnormal(rig, "fsw", 0.6, -1)
    yield from _acts(waves, "fsw", 0.6, time, list(ALL))


@bench()
def shorted_resistors(rig: Rig) -> Checks:
    """Ten ohms across either resistor must pull its pin down far enough to be seen."""
    short = READY + 10e-6
    for pin, ohms, strings in (("iset", 10e3, []), ("fsw", 250e3, list(ALL))):
        rig.board = Circuit()
        rig.board.resistor(pin, pin, GROUND, ohms)
        rig.board.voltage("short", "short", GROUND, Pwl.steps(0, (short, 1)))
        rig.board.switch("short", pin, GROUND, "short", threshold=0.5, ohms=10.0)
        waves = rig.run(short + 15e-6, comp=FULL)
        stopped = switches(waves, READY, short) and not switches(waves, short + 1e-6, waves.end)
        yield behaves(
            pin, stopped and lit(waves, waves.end) == strings, "the gate or the sinks did otherwise"
        )


@bench("T_SD")
def hot_ambient(rig: Rig) -> Checks:
    """The run is far too short for the chip to warm itself."""
    for celsius, runs in ((0.95 * 150, True), (1.05 * 150, False)):
        rig.temperature = celsius
        waves = rig.run(READY + 10e-6, comp=FULL)
        seen = (switches(waves, 0, waves.end), bool(lit(waves, waves.end)), not flagged(waves, waves.end))
        yield behaves(f"at_{celsius:g}c", seen == (runs,) * 3, f"gate, sinks and PGOOD were {seen}")


def _watts(waves: Waveforms, time: float) -> float:
    return sum(waves[pin].at(time) * waves[f"i_{pin}"].at(time) for pin in ("vin", *(f"fb{n}" for n in ALL)))


@bench("THETA_JA", every_pin_order=True)
def theta_ja(rig: Rig) -> Checks:
    """The sinks' voltage rises slowly against a shortened time constant, until they are shut down."""
    rig.parameters["T_THERMAL"] = 0.5e-6
    rig.temperature = 85
    twins = [each for each in rig.chip.packages if each.subcircuit == rig.package.subcircuit]
    for package in sorted(twins, key=lambda each: each != rig.package):
        if package != rig.package:  # it shares the subcircuit, so a board puts its value on the instance line
            rig.parameters["THETA_JA"] = rig.chip.defaults(package)["THETA_JA"]
        theta = _THETA_JA[package.name]
        volts = (65 / theta - 36 * 5e-3) / (4 * AMPERES)
        ramp = _from_ready((0, 0.8 * volts), (50, 1.15 * volts))
        waves = rig.run(READY + 50e-6, vin=36.0, fsw=SLOW, **every_fb(ramp))
        off = measure.first(waves["i_fb1"].falls(AMPERES / 2))
        yield typical(package.name.lower(), 65 / _watts(waves, off - 0.1e-6), theta, "K/W")


@bench("T_SD_HYS")
def thermal_restart(rig: Rig) -> Checks:
    """The time that the junction takes to cool gives the hysteresis. PGOOD stays low until EN is cycled."""
    tau, cool, cycled = 100e-6, READY + 60e-6, READY + 120e-6
    rig.parameters["T_THERMAL"] = tau
    pins = every_fb(during(READY, cool, 10.0, 1.0)) | {"en": during(cycled, cycled + 5e-6, 0, HIGH)}
    waves = rig.run(cycled + READY + 10e-6, fsw=SLOW, comp=FULL, **pins)
    off = measure.first(waves["i_fb1"].falls(AMPERES / 2))
    on = measure.first(waves["i_fb1"].rises(AMPERES / 2), off)
    idle = 25 + 68.5 * _watts(waves, (off + on) / 2)
    yield typical("hysteresis", (150 - idle) * (1 - math.exp((off - on) / tau)), 25, "degC")
    paused = not switches(waves, off + 1e-6, on - 1e-6) and switches(waves, cycled - 15e-6, cycled)
    yield behaves("gate", paused, "the gate ran while hot, or did not restart")
    latched = flagged(waves, off + 1e-6) and flagged(waves, cycled - 1e-6) and not flagged(waves, waves.end)
    yield behaves("pgood", latched, "PGOOD was not low from the shutdown until EN was cycled")
