"""HV9982: three peak-current-mode controllers with closed LED-current loops, on one external clock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from behavioral import switches
from behavioral.blocks.averaged import HERTZ_A_VOLT, NO_SAMPLING_NOTE, drive_switch, modulate
from behavioral.blocks.current_mode import error_amplifier, peak_current_control
from behavioral.blocks.power import Drive, gate_driver, supply_current
from behavioral.blocks.sensing import above, logic_input, schmitt
from behavioral.blocks.supply import regulator
from behavioral.blocks.timing import STROBE
from behavioral.builder import Builder
from behavioral.chip import Averaging, Chip, Package, Pin, RelativeMaximum, SymbolLayout
from behavioral.ratings import Assumption, Rating, parameters_in
from behavioral.sections import Section, unused
from behavioral.signals import Analog, Logic, any_of, maximum, minimum

R_EN = Rating("R_EN", 130e3, min=75e3, max=160e3, unit="ohm", source="Input: EN pull-down")
V_DD = Rating("V_DD", 7.75, min=7.25, max=8.25, unit="V", source="Regulator: output")
UVLO_HYST = Rating("UVLO_HYST", 0.5, unit="V", source="Regulator: lockout hysteresis")
R_PWMD = Rating("R_PWMD", 130e3, min=75e3, max=160e3, unit="ohm", source="PWM dimming: pull-down")
V_OVP = Rating("V_OVP", 5.0, min=4.5, max=5.5, unit="V", source="Over-voltage: rising level")
V_OVP_HYST = Rating("V_OVP_HYST", 0.5, unit="V", source="Over-voltage: hysteresis")
G_M = Rating("G_M", 600e-6, min=500e-6, max=700e-6, unit="A/V", source="Amplifier: transconductance")
V_O_MIN = Rating("V_O_MIN", 0.7, unit="V", source="Amplifier: lowest output at full strength")
K_CS = Rating("K_CS", 13, unit="", source="Current sense: COMP over the CS threshold")
V_COMP_DROP = Rating("V_COMP_DROP", 1.0, unit="V", source="Current sense: COMP counts up to VDD less this")
G_SC = Rating("G_SC", 2.0, min=1.85, max=2.15, unit="", source="Short circuit: FDBK level over REF")
T_BLANK_SC = Rating("T_BLANK_SC", 500e-9, min=400e-9, max=700e-9, unit="s", source="Short circuit: blanking")
I_HC = Rating("I_HC", 10e-6, unit="A", source="Hiccup timer: SKIP current")
V_TH_H = Rating("V_TH_H", 5.0, unit="V", source="Hiccup timer: high threshold")
V_TH_L = Rating("V_TH_L", 0.1, unit="V", source="Hiccup timer: low threshold")
R_COMP_DIS = Rating("R_COMP_DIS", 650, unit="ohm", source="Short circuit: COMP's discharge resistance")
V_RAMP = Rating("V_RAMP", 2.0, unit="V", source="PWM dimming: full scale of the analog input")
K_RAMP = Rating(
    "K_RAMP", 1.174e-6, unit="A/V", source="Ramp frequency times its capacitor, between both rows"
)

_LIMITS_ONLY, _MIDWAY = "The sheet gives only limits.", "Midway between the logic levels."
I_INSD = Assumption("I_INSD", 300e-6, max=500e-6, unit="A", why=_LIMITS_ONLY)
I_IN = Assumption("I_IN", 3.5e-3, max=4.5e-3, unit="A", why=_LIMITS_ONLY)
UVLO = Assumption("UVLO", 6.25, min=6.0, max=6.5, unit="V", why=_LIMITS_ONLY)
V_EN = Assumption("V_EN", 1.4, min=0.8, max=2.0, unit="V", why=_MIDWAY)
V_PWMD = Assumption("V_PWMD", 1.4, min=0.8, max=2.0, unit="V", why=_MIDWAY)
V_CLOCK = Assumption("V_CLOCK", 1.4, min=0.8, max=2.0, unit="V", why=_MIDWAY)
I_SOURCE = Assumption("I_SOURCE", 0.25, min=0.2, unit="A", why=_LIMITS_ONLY)
I_SINK = Assumption("I_SINK", 0.5, min=0.4, unit="A", why=_LIMITS_ONLY)
T_RISE = Assumption("T_RISE", 55e-9, max=85e-9, unit="s", why=_LIMITS_ONLY)
T_FALL = Assumption("T_FALL", 28e-9, max=45e-9, unit="s", why=_LIMITS_ONLY)
T_BLANK = Assumption("T_BLANK", 175e-9, min=100e-9, max=250e-9, unit="s", why=_LIMITS_ONLY)
T_DELAY = Assumption("T_DELAY", 100e-9, max=200e-9, unit="s", why=_LIMITS_ONLY)
R_DIS = Assumption("R_DIS", 600, max=650, unit="ohm", why=_LIMITS_ONLY)
A_V = Assumption("A_V", 4000, min=1778, unit="", why="The sheet gives only a minimum, 65 dB.")
V_OFFSET = Assumption("V_OFFSET", 0, min=-5e-3, max=5e-3, unit="V", signed=True, why=_LIMITS_ONLY)
T_RISE_FAULT = Assumption("T_RISE_FAULT", 300e-9, max=450e-9, unit="s", why=_LIMITS_ONLY)
T_FALL_FAULT = Assumption("T_FALL_FAULT", 130e-9, max=200e-9, unit="s", why=_LIMITS_ONLY)
V_OMIN = Assumption("V_OMIN", 0.2, min=0.15, max=0.25, unit="V", why=_LIMITS_ONLY)
T_OFF_SC = Assumption("T_OFF_SC", 150e-9, max=250e-9, unit="s", why=_LIMITS_ONLY)
V_SELECT = Assumption("V_SELECT", 1.4, unit="V", why="S1 and S2 are taken to switch like the other inputs.")
I_VDD_LIMIT = Assumption(
    "I_VDD_LIMIT", 60e-3, unit="A", why="Enough for the sheet's three 1 nF gates, twice over."
)
V_DROPOUT = Assumption("V_DROPOUT", 1.5, unit="V", why="The regulator holds its output down to 10 V.")
R_SKIP = Assumption("R_SKIP", 650, unit="ohm", why="Taken to be like the other discharge switches.")
C_COMP = Assumption(
    "C_COMP", 20e-12, unit="F", why="With 75 pF outside, it gives the sheet's 1 MHz bandwidth."
)

DIVIDER, CHANNELS = 12, (1, 2, 3)
RAMP_MARGIN = (
    0.005  # of full scale: the ramp turns this early, so that both ends of the input give steady levels
)
PIN_CAPACITANCE = 5e-12
LARGEST_ERROR = 1.25  # FDBK over REF: with the highest REF, any more is a short circuit
_FAULT_LOAD = 330e-12 * math.log(
    9
)  # the test capacitor of FLT's edges, times a 10 to 90 % edge's time constants


@dataclass(frozen=True)
class _Shared:
    """What all channels see."""

    running: Logic
    dimming_level: Analog
    inverted: Logic


def _build(m: Builder) -> None:
    vdd = m.pin("VDD")
    with m.function("Regulator, lockout, enable and supply current"):
        regulator(
            m,
            "regulator",
            supply=m.pin("VIN"),
            out=vdd,
            ground=m.ground,
            volts=V_DD,
            limit=I_VDD_LIMIT,
            dropout=V_DROPOUT,
            enable=m.started,
        )
        good = schmitt(m, "vdd_good", vdd, rising=UVLO + UVLO_HYST, falling=UVLO, within=0.01)
        awake = m.logic("awake", good & logic_input(m, "en_high", m.pin("EN"), V_EN, R_EN) & m.started)
        supply_current(m, "standby", vdd, m.ground, I_INSD, knee=5.0)
        m.current("quiescent", vdd, m.ground, (I_IN - I_INSD) * m.level("awake", awake))
    with m.function("Clock: divided by 12, with the channels a third of a period apart"):
        rests: Sequence[Logic | None] = [None] * len(CHANNELS) if m.averaged else _phases(m, awake)
    fault = m.forward("fault")
    with m.function("Hiccup timer on SKIP: after every fault, and at start-up"):
        running = m.logic("may_run", m.settled(_hiccup(m, fault | ~awake | m.steady), awake))
    with m.function("Dimming mode and the RAMP oscillator"):
        analog = logic_input(m, "s1_high", m.pin("S1"), V_SELECT)
        inverted = m.logic("inverted", analog & ~logic_input(m, "s2_high", m.pin("S2"), V_SELECT))
        level = _ramp(m, m.logic("ramping", analog & awake))
        shared = _Shared(running, level, inverted)
    faults = []
    for n, rest in zip(CHANNELS, rests, strict=True):
        with m.function(f"CHANNEL {n}", prefix=f"ch{n}"):
            faults.append(_channel(m, n, rest, shared))
    m.drive(fault, any_of(*faults))


def _phases(m: Builder, awake: Logic) -> list[Logic]:
    """For each channel, the one clock period in twelve for which its gate must be off."""
    clock = above(m, "clock", m.pin("CLK"), V_CLOCK, within=0.3)
    half = m.toggle("half", clock=clock, reset=~awake)
    quarter = m.toggle("quarter", clock=~half, reset=~awake)
    wrap = m.forward("wrap")
    second = m.toggle("second", clock=~quarter, reset=wrap | ~awake)
    third = m.toggle("third", clock=~second, reset=wrap | ~awake)
    m.drive(wrap, m.delayed("wrapping", second & third, STROBE))
    thirds = (~second & ~third, second & ~third, third & ~second)
    return [m.logic(f"rest{n}", half & quarter & state) for n, state in zip(CHANNELS, thirds, strict=True)]


def _hiccup(m: Builder, stop: Logic) -> Logic:
    """High while the channels may run. SKIP is emptied, and once nothing says `stop`, charged."""
    skip = m.pin("SKIP")
    emptied = ~above(m, "skip_charged", skip, V_TH_L, within=2e-3)
    released = m.latch("released", set=emptied, reset=stop)
    running = m.latch("running", set=above(m, "skip_full", skip, V_TH_H, within=5e-3), reset=~released)
    m.capacitor("skip_c", skip, m.ground, PIN_CAPACITANCE)
    m.switch("skip_discharge", skip, m.ground, ~released, R_SKIP)
    m.current(
        "skip_source", m.ground, skip, I_HC * (m.level("released", released) - m.level("running", running))
    )
    return running


def _ramp(m: Builder, ramping: Logic) -> Analog:
    """A triangle on RAMP. Returns what the PWMD pins are compared with: that, or else the logic level."""
    ramp, low, high = m.pin("RAMP"), RAMP_MARGIN * V_RAMP, (1 - RAMP_MARGIN) * V_RAMP
    falling = schmitt(m, "ramp_top", ramp, rising=high, falling=low, within=2e-3) & ramping
    on = m.level("ramping", ramping)
    m.current(
        "ramp_source", m.ground, ramp, 2 * K_RAMP * (high - low) * (on - 2 * m.level("ramp_down", falling))
    )
    m.capacitor("ramp_c", ramp, m.ground, PIN_CAPACITANCE)
    m.switch("ramp_discharge", ramp, m.ground, ~ramping, R_SKIP)
    return m.signal("dimming_level", V_PWMD + on * (ramp - V_PWMD))


def _switching(m: Builder, n: int, threshold: Analog, *, rest: Logic, lit: Logic) -> None:
    ground = m.pin(f"GND{n}")
    cs = m.pin(f"CS{n}").against(ground)
    on = peak_current_control(
        m, cs, threshold, rest=rest, enabled=lit, blanking=T_BLANK, delay=T_DELAY, within=1e-3
    ).on
    m.switch("cs_discharge", cs, ground, ~on, R_DIS)
    gate_driver(
        m,
        "driver",
        on,
        gate=m.pin(f"GATE{n}"),
        supply=m.pin(f"VDD{n}"),
        ground=ground,
        source=Drive.from_edge(I_SOURCE, T_RISE, supply=7.75),
        sink=Drive.from_edge(I_SINK, T_FALL, supply=7.75),
    )


def _averaged(m: Builder, n: int, threshold: Analog, *, lit: Logic) -> None:
    ground, hertz = m.pin(f"GND{n}"), HERTZ_A_VOLT / DIVIDER * m.pin("CLK")
    limits = (T_BLANK + T_DELAY) * hertz, (DIVIDER - 1) / DIVIDER
    ticking = m.positive("clocked", m.pin("CLK") - 0.01, locate=False)
    margin = threshold - m.pin(f"CS{n}").against(ground)
    duty = modulate(m, m.node("duty"), margin, enabled=lit & ticking, limits=limits)
    drive_switch(m, m.pin(f"GATE{n}"), ground, duty)


def _channel(m: Builder, n: int, rest: Logic | None, shared: _Shared) -> Logic:
    """One controller. Returns its fault signal. An averaged one has no `rest`."""
    ground, vdd = m.pin(f"GND{n}"), m.pin(f"VDD{n}")
    comp, fdbk, ref, ovp, flt = (
        m.pin(f"{name}{n}").against(ground) for name in ("COMP", "FDBK", "REF", "OVP", "FLT")
    )
    with m.function("Dimming input and disconnect driver"):
        m.resistor("pwmd_pull_down", m.pin(f"PWMD{n}"), m.ground, R_PWMD)
        high = above(m, "pwmd_high", m.pin(f"PWMD{n}"), shared.dimming_level, within=2e-3)
        lit = m.logic("lit", shared.running & ((high & ~shared.inverted) | (~high & shared.inverted)))
        source, sink = (Drive(edge / _FAULT_LOAD) for edge in (T_RISE_FAULT, T_FALL_FAULT))
        gate_driver(m, "disconnect", lit, gate=flt, supply=vdd, ground=ground, source=source, sink=sink)
    with m.function("Transconductance amplifier"):
        # Under V_O_MIN its output stage is a resistance, which can take COMP to ground but never lifts it.
        most_sunk = G_M * LARGEST_ERROR / V_O_MIN * comp
        error_amplifier(
            m,
            "amplifier",
            maximum(G_M * (ref + V_OFFSET - fdbk - comp / A_V), -most_sunk),
            comp=comp,
            ground=ground,
            connected=lit,
            discharge=~shared.running,
            discharge_ohms=R_COMP_DIS,
            capacitance=C_COMP,
            floor=None,
            ceiling=vdd,
        )
    with m.function("Peak-current control, slope capacitor's discharge, and gate driver"):
        threshold = minimum(comp, vdd.against(ground) - V_COMP_DROP) / K_CS
        if rest is None:
            _averaged(m, n, threshold, lit=lit)
        else:
            _switching(m, n, threshold, rest=rest, lit=lit)
    with m.function("Short-circuit and over-voltage protection"):
        too_high = above(m, "over_current", fdbk, maximum(G_SC * ref, V_OMIN), within=5e-3)
        shorted = m.delayed("shorted", too_high & m.held("lit_long", lit, T_BLANK_SC, breaks=1), T_OFF_SC)
        return shorted | schmitt(
            m, "over_voltage", ovp, rising=V_OVP, falling=V_OVP - V_OVP_HYST, within=5e-3
        )


_OVER_VDD = 0.3  # how far every pin but VIN and the four VDD pins may go above VDD
_SUPPLY, _OTHER = (-0.3, 10.0), (-0.3, 10.0 + _OVER_VDD)
_PINS = (
    Pin("VIN", "supply", "Regulator input, 10 to 40 V; open with an external VDD", (-0.5, 45.0)),
    Pin("VDD", "supply", "Regulator output; join all four VDD pins", _SUPPLY),
    Pin("GND", "ground", "Ground of the common circuits"),
    Pin("EN", "input", "Runs while high", _OTHER),
    Pin("CLK", "input", "Clock, at 12 times the switching frequency", _OTHER),
    Pin("SKIP", "passive", "Capacitor to GND sets the hiccup time", _OTHER),
    Pin("RAMP", "passive", "Capacitor to GND sets the frequency of analog-controlled dimming", _OTHER),
    Pin("S1", "input", "Low: PWMD takes pulses. High: PWMD takes 0 to 2 V", _OTHER),
    Pin("S2", "input", "With S1 high: full brightness at 2 V if high, at 0 V if low", _OTHER),
    *(
        pin
        for n in CHANNELS
        for pin in (
            Pin(f"VDD{n}", "supply", f"Supply of channel {n}'s drivers", _SUPPLY),
            Pin(f"GND{n}", "ground", f"Ground of channel {n}", _OTHER),
            Pin(f"GATE{n}", "output", f"Gate of channel {n}'s MOSFET", _OTHER),
            Pin(f"FLT{n}", "output", "Gate of the disconnect MOSFET; high while the LEDs are on", _OTHER),
            Pin(f"CS{n}", "input", "Switch current sense, and the slope network", _OTHER),
            Pin(f"COMP{n}", "passive", "Compensation network", _OTHER),
            Pin(f"FDBK{n}", "input", "LED current sense", _OTHER),
            Pin(f"REF{n}", "input", "Sets the voltage on FDBK, 0 to 1.25 V", _OTHER),
            Pin(f"OVP{n}", "input", "Over-voltage sense", _OTHER),
            Pin(f"PWMD{n}", "input", f"Dimming input of channel {n}", _OTHER),
        )
    ),
)

CHIP = Chip(
    name="HV9982",
    summary="Three-channel closed-loop controller for boost, SEPIC and buck LED drivers",
    pins=_PINS,
    ground="GND",
    relative_maxima=tuple(
        RelativeMaximum(pin.name, "VDD", None, _OVER_VDD, once_up=UVLO.typ + UVLO_HYST.typ)
        for pin in _PINS
        if pin.absolute == _OTHER
    ),
    hottest_junction=125.0,  # the sheet's only limit in operation; it does not say of what
    packages=(
        Package(
            "QFN-40",
            "HV9982",
            (
                *("VDD1", "FLT1", "CS1", "COMP1", "FDBK1", "REF1", "OVP1", "VIN", "VDD", "EN"),
                *("GND", "COMP2", "REF2", "OVP2", "SKIP", "RAMP", "PWMD1", "PWMD2", "PWMD3", "S1"),
                *("S2", "NC", "CLK", "OVP3", "REF3", "FDBK3", "COMP3", "CS3", "FLT3", "VDD3"),
                *("GATE3", "GND3", "VDD2", "GND2", "GATE2", "FLT2", "CS2", "FDBK2", "GND1", "GATE1"),
            ),
            theta_ja=24.0,
        ),
    ),
    parameters=parameters_in(globals()),
    build=_build,
    symbol=SymbolLayout(
        left=(
            ("EN", "CLK", "S1", "S2", "SKIP", "RAMP"),
            *((f"PWMD{n}", f"REF{n}", f"COMP{n}") for n in (1, 2, 3)),
        ),
        right=tuple((f"OVP{n}", f"GATE{n}", f"CS{n}", f"FLT{n}", f"FDBK{n}") for n in (1, 2, 3)),
        regulators=("VDD",),
    ),
    sections=(
        *(
            Section(
                f"USE_CH{n}",
                f"channel {n}. Ground GND{n}, CS{n}, FDBK{n}, REF{n} and OVP{n}, "
                f"and leave GATE{n}, FLT{n} and COMP{n} open",
                unused(
                    grounded=f"gnd{n} cs{n} fdbk{n} ref{n} ovp{n}",
                    open=f"gate{n} flt{n} comp{n}",
                    low=f"ch{n}_lit",
                ),
            )
            for n in (2, 3)
        ),
        Section("USE_RAMP", "analog-controlled dimming. Ground S1", unused(grounded="s1")),
    ),
    averaging=Averaging(
        switches.with_slope_network,
        pins={"CLK": "NOT A CLOCK: its frequency as a steady voltage; 1 V is 1 MHz"}
        | {f"GATE{n}": f"The duty of channel {n}; 1 V is 100 %" for n in CHANNELS}
        | {f"CS{n}": "The peak of the sensed current, with the slope network's ramp" for n in CHANNELS},
        left_out=(NO_SAMPLING_NOTE, "analog-controlled dimming in .op and .ac"),
    ),
    notes=(
        "Nothing switches until the capacitor on SKIP has charged: 0.49 ms for each nanofarad.",
        "Drive the switching model's CLK with a PULSE that has flat tops and edges of 20 to 50 ns.",
        "The chip has no slope compensation of its own. Above 50 % duty, fit the RC network on CS.",
    ),
    modelled=(
        "the regulator or an external VDD, lockout, enable, supply current, gate drivers fed from VDD1 to VDD3",
        "the clock divider, the channels' phases, the duty limit, blanking, peak-current control",
        "the amplifiers, COMP held while dark, the disconnect drivers, every dimming mode, the RAMP oscillator",
        "short-circuit and over-voltage protection, and their shared hiccup timer",
    ),
    not_modelled=(
        "drift with temperature, the amplifiers' bias current and common-mode limit",
        "damage beyond the absolute maximum ratings, ESD clamps, noise",
        "the supply current that the COMP, SKIP and RAMP pins deliver",
    ),
)
