"""The MP3378's LED side: a current-mode boost controller that feeds four current sinks."""

from behavioral.blocks.analog import integrator, low_pass
from behavioral.blocks.averaged import AveragedClock, drive_switch, modulate
from behavioral.blocks.current_mode import LAG, PeakCurrent, error_amplifier, peak_current_control
from behavioral.blocks.oscillator import Clock, clock_for
from behavioral.blocks.power import Drive, gate_driver, limited_programming_pin, supply_current
from behavioral.blocks.sensing import above, logic_input, schmitt
from behavioral.blocks.strings import OpenTest, ShortTest, led_strings
from behavioral.blocks.supply import regulator
from behavioral.blocks.thermal import overheated
from behavioral.blocks.timing import STROBE, rising_edge
from behavioral.builder import Builder
from behavioral.ratings import Assumption, Rating, parameters_in
from behavioral.signals import LOW, Analog, Logic, Node, clamp

I_Q1 = Rating("I_Q1", 1.35e-3, min=1.2e-3, max=1.5e-3, unit="A", source="LED side: quiescent current")
V_CC1 = Rating("V_CC1", 6.0, min=5.4, max=6.6, unit="V", source="LED side: regulator")
I_CC1_LIMIT = Rating("I_CC1_LIMIT", 75e-3, min=50e-3, max=0.1, unit="A", source="LED side: regulator's limit")
V_CC1_UVLO = Rating("V_CC1_UVLO", 4.0, min=3.6, max=4.4, unit="V", source="LED side: lockout release")
V_CC1_HYS = Rating("V_CC1_HYS", 0.2, unit="V", source="LED side: lockout hysteresis")
R_GATE_HIGH = Rating("R_GATE_HIGH", 4.1, max=7.0, unit="ohm", source="Boost: gate driver, sourcing")
R_GATE_LOW = Rating("R_GATE_LOW", 3.0, max=5.0, unit="ohm", source="Boost: gate driver, sinking")
F_SW1_FAST = Rating("F_SW1_FAST", 530e3, min=470e3, max=590e3, unit="Hz", source="Boost: with 115 kohm")
F_SW1_SLOW = Rating("F_SW1_SLOW", 180e3, min=150e3, max=210e3, unit="Hz", source="Boost: with 374 kohm")
V_OSC = Rating("V_OSC", 1.23, min=1.2, max=1.26, unit="V", source="Boost: OSC voltage")
D_MAX1 = Rating("D_MAX1", 0.93, unit="", source="Boost: longest duty")
T_ON_MIN1 = Rating("T_ON_MIN1", 200e-9, unit="s", source="Step-up converter: shortest pulse")
V_SENSE = Rating("V_SENSE", 0.18, min=0.145, max=0.23, unit="V", source="Boost: limit at the longest duty")
I_COMP_SOURCE = Rating("I_COMP_SOURCE", 70e-6, unit="A", source="Boost: the most that COMP sources")
I_COMP_SINK = Rating("I_COMP_SINK", 17e-6, unit="A", source="Boost: the most that COMP sinks")
G_COMP = Rating("G_COMP", 440e-6, unit="A/V", source="Boost: COMP transconductance")
V_ADIM_LOW = Rating("V_ADIM_LOW", 0.41, min=0.38, max=0.44, unit="V", source="Dimming: least current")
V_ADIM_HIGH = Rating("V_ADIM_HIGH", 1.49, min=1.44, max=1.54, unit="V", source="Dimming: full current")
T_ADIM = Rating("T_ADIM", 1e-3, unit="s", source="ADIM pin: its filter, 10 Mohm and 100 pF")
V_ISET = Rating("V_ISET", 1.225, min=1.2, max=1.25, unit="V", source="LED current: ISET voltage")
I_LED = Rating("I_LED", 32e-3, min=31.4e-3, max=34.2e-3, unit="A", source="LED current: with 30.5 kohm")
R_LED = Rating("R_LED", 1.7, unit="ohm", source="LED current: a saturated sink")
V_LEDX_HIGH = Rating("V_LEDX_HIGH", 0.8, unit="V", source="LED current: headroom at 330 mA")
V_LEDX_LOW = Rating("V_LEDX_LOW", 0.26, unit="V", source="LED current: headroom at 60 mA")
V_OVP_OV = Rating("V_OVP_OV", 1.23, min=1.2, max=1.26, unit="V", source="Protection: over-voltage level")
V_OVP_HYS = Rating("V_OVP_HYS", 65e-3, unit="V", source="Protection: over-voltage hysteresis")
T_OVP = Rating("T_OVP", 4e-6, unit="s", source="Open strings: how long over-voltage must last")
V_OVP_UV = Rating("V_OVP_UV", 57e-3, min=20e-3, max=0.1, unit="V", source="Protection: start-up check on OVP")
V_LEDX_UV = Rating("V_LEDX_UV", 0.19, min=0.12, max=0.26, unit="V", source="Protection: open string level")
V_LEDX_OV = Rating("V_LEDX_OV", 6.3, min=5.8, max=6.8, unit="V", source="Protection: shorted string level")
T_LED_OV = Rating("T_LED_OV", 4096, unit="cycles", source="Protection: shorted string time")
V_LEDX_MASK = Rating("V_LEDX_MASK", 1.5, unit="V", source="Shorted strings: no test with every pin above it")
V_LMT = Rating("V_LMT", 0.66, min=0.6, max=0.72, unit="V", source="Protection: latch-off level on ISENSE")
N_LMT = Rating("N_LMT", 4, unit="cycles", source="Inductor or diode short: pulses past V_LMT")
N_COMP_HIGH = Rating("N_COMP_HIGH", 512, unit="cycles", source="Inductor or diode short: COMP at its clamp")
T_ST = Rating("T_ST", 150.0, unit="degC", source="Protection: the LED side's thermal shutdown")
T_ST_HYS = Rating("T_ST_HYS", 25.0, unit="degC", source="Protection: the LED side's thermal hysteresis")

_MIDWAY = "Midway between the logic levels."
I_ST = Assumption("I_ST", 0.5e-6, max=1e-6, unit="A", why="The shutdown current has only a maximum.")
V_EN = Assumption("V_EN", 1.2, min=0.6, max=1.8, unit="V", why=_MIDWAY)
V_PWM = Assumption("V_PWM", 1.0, min=0.75, max=1.25, unit="V", why=_MIDWAY)
R_PULL_DOWN = Assumption("R_PULL_DOWN", 1e6, unit="ohm", why="On PWM, ADIM and EN; no value is given.")
V_DROPOUT1 = Assumption("V_DROPOUT1", 0.5, unit="V", why="VCC1 is said to reach 6 V with 6.5 V on VIN1.")
I_OSC_MAX = Assumption("I_OSC_MAX", 25e-6, unit="A", why="Bounds the clock of a shorted OSC, at 1 MHz.")
I_ISET_MAX = Assumption("I_ISET_MAX", 1e-3, unit="A", why="Bounds the current of a shorted ISET, at 0.8 A.")
A_COMP = Assumption("A_COMP", 0.375, unit="", why="ISENSE threshold over COMP; it puts the clamp near 2 V.")
V_COMP_ZERO = Assumption(
    "V_COMP_ZERO", 0.9, unit="V", why="COMP for no current; under it, pulses are skipped."
)
V_SLOPE1 = Assumption("V_SLOPE1", 0.25, unit="V", why="The ramp in about a period; its curve is missing.")
T_SS1 = Assumption("T_SS1", 4e-3, unit="s", why="Soft start lifts COMP's clamp by 1 V in this; not given.")
T_DELAY1 = Assumption("T_DELAY1", 50e-9, unit="s", why="The current comparator's delay is not given.")

PARAMETERS = parameters_in(globals())
STRINGS = (1, 2, 3, 4)
R_FAST, R_SLOW, R_ISET_TEST = 115e3, 374e3, 30.5e3  # the conditions of F_SW1_FAST, F_SW1_SLOW and I_LED
I_HIGH, I_LOW = 0.33, 0.06  # the conditions of V_LEDX_HIGH and V_LEDX_LOW
_SECONDS_AN_OHM = (1 / F_SW1_SLOW - 1 / F_SW1_FAST) / (R_SLOW - R_FAST)
_EXTRA = 1 / F_SW1_FAST - R_FAST * _SECONDS_AN_OHM  # the part of the period that the resistor does not set
_MASK_HYSTERESIS = 0.02  # only against chatter
_AT_CLAMP = 0.01  # COMP is this close to its clamp, or closer


def led_side(m: Builder, junction: Node) -> Analog:
    """Returns what this side dissipates."""
    vin, vcc, ovp, ground = m.pin("VIN1"), m.pin("VCC1"), m.pin("OVP"), m.pin("GND1")
    with m.function("LED side: enable, regulator, lockout and thermal shutdown"):
        enabled = m.logic("enabled", logic_input(m, "en_high", m.pin("EN"), V_EN, R_PULL_DOWN) & m.started)
        drawn = _supply(m, enabled)
        good = schmitt(m, "vcc1_good", vcc, rising=V_CC1_UVLO, falling=V_CC1_UVLO - V_CC1_HYS, within=2e-3)
        powered = m.logic("powered", enabled & good)
        hot = overheated(m, "too_hot", junction, shutdown=T_ST, hysteresis=T_ST_HYS)
    with m.function("The start-up check, and over-voltage"):
        connected = above(m, "output_present", ovp, V_OVP_UV, within=1e-3) | m.steady
        high = schmitt(m, "ovp_high", ovp, rising=V_OVP_OV, falling=V_OVP_OV - V_OVP_HYS, within=1e-3)
        over = m.held("over_voltage", high & ~m.steady, T_OVP, breaks=3)
        latched = m.forward("latched")
        running = m.logic("running", powered & connected & ~hot & ~latched)
    with m.function("The sinks' current, from ISET and ADIM"):
        bias = m.level("powered", powered)
        amperes = _set_current(m, bias)
    with m.function("PWM dimming, and the oscillator, which rests in the dark"):
        lit = m.logic("lit", logic_input(m, "pwm_high", m.pin("PWM"), V_PWM, R_PULL_DOWN) & running)
        drawn_by_osc = limited_programming_pin(m, "osc_source", m.pin("OSC"), bias * V_OSC, limit=I_OSC_MAX)
        rate = drawn_by_osc / (V_OSC * _SECONDS_AN_OHM)
        # The delay lets the modulator get ready, so that a dimming pulse begins with a gate pulse.
        ticking = m.delayed("ticking", lit, STROBE)
        clock = clock_for(m, "clock", rate, enable=ticking, max_duty=D_MAX1, extra=_EXTRA)
    with m.function("The lowest headroom"):
        strings = led_strings(
            m,
            [m.pin(f"LED{n}") for n in STRINGS],
            ground,
            amperes,
            ohms=R_LED,
            lit=lit,
            reset=~powered,
            opens=OpenTest(V_LEDX_UV, now=over),
            shorts=ShortTest(V_LEDX_OV, clock, T_LED_OV, (V_LEDX_MASK, V_LEDX_MASK - _MASK_HYSTERESIS)),
        )
    with m.function("Soft start and the error amplifier; COMP's clamp is the current limit"):
        headroom = V_LEDX_LOW + (V_LEDX_HIGH - V_LEDX_LOW) / (I_HIGH - I_LOW) * (amperes - I_LOW)
        clamped = _amplifier(m, headroom - strings.lowest, rate, lit=lit, running=running)
    with m.function("Current-mode control, pulse skipping, and the gate driver"):
        if isinstance(clock, AveragedClock):
            _averaged(m, clock, lit & ~over)
            shorted: Logic = LOW
        else:
            shorted = _over_current(m, _switching(m, clock, lit & ~over), reset=~powered)
    with m.function("Latches: a shorted inductor or diode, or every string open. EN or lockout clears them"):
        starved = clock.counted(m, "clamp_count", N_COMP_HIGH, during=~over, reset=~clamped)
        fault = starved | shorted | strings.all_open
        m.drive(latched, m.latch("latch", set=fault, reset=~powered))
    return vin * drawn + strings.watts


def _supply(m: Builder, enabled: Logic) -> Analog:
    """Returns the regulator's current. The chip's own load empties VCC1 in shutdown."""
    vin, vcc, ground = m.pin("VIN1"), m.pin("VCC1"), m.pin("GND1")
    supply_current(m, "shutdown", vin, ground, I_ST, knee=4.0)
    m.resistor("vcc1_load", vcc, ground, V_CC1 / (I_Q1 - I_ST))
    return regulator(
        m,
        "vcc1_regulator",
        supply=vin,
        out=vcc,
        ground=ground,
        volts=V_CC1,
        limit=I_CC1_LIMIT,
        dropout=V_DROPOUT1,
        enable=enabled,
    )


def _set_current(m: Builder, bias: Analog) -> Analog:
    """ADIM is scaled and clamped before its filter, so that a level and a pulse train both work.

    The filter is never reset: the operating point settles it on the level that ADIM has at time zero.
    """
    adim = m.pin("ADIM")
    m.resistor("adim_pull_down", adim, m.ground, R_PULL_DOWN)
    share = low_pass(m, "adim_share", clamp((adim - V_ADIM_LOW) / (V_ADIM_HIGH - V_ADIM_LOW), 0, 1), T_ADIM)
    drawn = limited_programming_pin(
        m, "iset_source", m.pin("ISET"), bias * V_ISET, limit=I_ISET_MAX, ohms=1.0
    )
    return m.signal("sink_amperes", I_LED * R_ISET_TEST / V_ISET * drawn * share)


def _amplifier(m: Builder, error: Analog, rate: Analog, *, lit: Logic, running: Logic) -> Logic:
    """High while COMP is at its final clamp, which leaves V_SENSE after the ramp of the longest pulse.

    Soft start advances only while the strings are lit.
    """
    comp = m.pin("COMP")
    span = m.signal("comp_span", (V_SENSE + V_SLOPE1 * D_MAX1 * (1 + rate * _EXTRA)) / A_COMP)
    allowed = integrator(m, "soft_start", m.level("lit", lit), T_SS1, reset=~running, ceiling=span)
    error_amplifier(
        m,
        "amplifier",
        G_COMP * error,
        comp=comp,
        ground=m.ground,
        connected=lit,
        discharge=~running,
        discharge_ohms=1e3,
        capacitance=20e-12,
        floor=m.signal("comp_floor", 0.9 * V_COMP_ZERO * m.level("running", running)),
        ceiling=m.signal("comp_ceiling", V_COMP_ZERO + allowed),
        limits=(-I_COMP_SINK, I_COMP_SOURCE),
    )
    return m.positive("comp_clamped", comp - V_COMP_ZERO - span + _AT_CLAMP, locate=False) & running


def _switching(m: Builder, clock: Clock, enabled: Logic) -> PeakCurrent:
    """Whether a pulse is skipped is decided before it, so that none is cut below the shortest."""
    asked = A_COMP * (m.pin("COMP") - V_COMP_ZERO)
    wanted = m.flip_flop("pulse_wanted", data=m.positive("comp_asks", asked, locate=False), clock=clock.rest)
    switch = peak_current_control(
        m,
        m.pin("ISENSE"),
        asked - V_SLOPE1 * clock.ramp,
        rest=clock.rest,
        enabled=enabled & wanted,
        blanking=T_ON_MIN1 - T_DELAY1 + LAG,
        delay=T_DELAY1,
        within=1e-3,
    )
    gate, vcc, ground = m.pin("GATE"), m.pin("VCC1"), m.pin("GND1")
    source, sink = Drive(R_GATE_HIGH), Drive(R_GATE_LOW)
    gate_driver(m, "driver", switch.on, gate=gate, supply=vcc, ground=ground, source=source, sink=sink)
    return switch


def _averaged(m: Builder, clock: AveragedClock, enabled: Logic) -> None:
    margin = A_COMP * (m.pin("COMP") - V_COMP_ZERO) - V_SLOPE1 * clock.ramp - m.pin("ISENSE")
    drive_switch(
        m, m.pin("GATE"), m.ground, modulate(m, clock.duty, margin, enabled=enabled, limits=(0, D_MAX1))
    )


def _over_current(m: Builder, switch: PeakCurrent, *, reset: Logic) -> Logic:
    """High once N_LMT pulses in a row have passed V_LMT after blanking, as the last of them ends."""
    beyond = m.positive("beyond_limit", switch.smooth - V_LMT, locate=False)
    hit = m.latch("limit_hit", set=beyond & switch.sensing, reset=switch.on & ~switch.sensing)
    ended = rising_edge(m, "pulse_ended", ~switch.on)
    return m.counted("limit_count", clock=ended & hit, count=N_LMT, reset=(ended & ~hit) | reset)
