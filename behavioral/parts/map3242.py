"""MAP3242: a current-mode boost controller that feeds four LED current sinks."""

from behavioral import switches
from behavioral.blocks.analog import integrator
from behavioral.blocks.averaged import NO_SAMPLING_NOTE, AveragedClock, drive_switch, modulate
from behavioral.blocks.current_mode import error_amplifier, peak_current_control
from behavioral.blocks.oscillator import Clock, clock_for
from behavioral.blocks.power import Drive, gate_driver, limited_programming_pin, supply_current
from behavioral.blocks.sensing import above, logic_input, schmitt
from behavioral.blocks.strings import OpenTest, ShortTest, led_strings
from behavioral.blocks.supply import regulator
from behavioral.blocks.thermal import junction_temperature, overheated
from behavioral.builder import Builder
from behavioral.chip import Averaging, Chip, Package, Pin, SymbolLayout
from behavioral.ratings import Assumption, Rating, parameters_in
from behavioral.signals import HIGH, Analog, Logic, Wire, maximum, minimum

I_Q = Rating("I_Q", 5e-3, max=10e-3, unit="A", source="General: quiescent current")
I_SD = Rating("I_SD", 40e-6, unit="A", source="General: current in shutdown")
R_EN = Rating("R_EN", 500e3, min=250e3, unit="ohm", source="General: EN pull-down")
V_UVLO = Rating("V_UVLO", 7.0, max=7.5, unit="V", source="General: lockout release, on VDD")
V_UVLO_HYS = Rating("V_UVLO_HYS", 1.0, unit="V", source="General: lockout hysteresis")
F_SW = Rating("F_SW", 200e3, min=180e3, max=220e3, unit="Hz", source="Oscillator: frequency at 250 kohm")
D_MAX = Rating("D_MAX", 0.9, min=0.85, unit="", source="Oscillator: longest duty")
V_VLDO = Rating("V_VLDO", 5.0, min=4.75, max=5.25, unit="V", source="Reference: 5 V regulator")
V_VDD = Rating("V_VDD", 10.0, min=8.5, max=11.5, unit="V", source="Reference: gate driver's regulator")
T_SD = Rating("T_SD", 150.0, unit="degC", source="Protection: thermal shutdown")
T_SD_HYS = Rating("T_SD_HYS", 25.0, unit="degC", source="Protection: thermal hysteresis")
V_OVP = Rating("V_OVP", 2.5, min=2.35, max=2.65, unit="V", source="Protection: over-voltage level")
V_OVP_HYS = Rating("V_OVP_HYS", 0.1, unit="V", source="Protection: over-voltage hysteresis")
A_LED_SHORT = Rating("A_LED_SHORT", 5.0, unit="", source="Protection: LED short level over VLS")
N_SCP = Rating("N_SCP", 4096, unit="cycles", source="Protection: LED short time")
V_SHORT_OFF = Rating("V_SHORT_OFF", 2.6, unit="V", source="LED short: the lowest FB that turns the test off")
V_SHORT_ON = Rating("V_SHORT_ON", 2.15, unit="V", source="LED short: the lowest FB that turns it on again")
V_CS = Rating("V_CS", 0.6, min=0.57, max=0.63, unit="V", source="Protection: current limit at turn-on")
V_CS_LINE = Rating("V_CS_LINE", 0.56125, unit="V", source="Current limit against duty: the line's intercept")
V_SLOPE = Rating("V_SLOPE", 0.21255, unit="V", source="Current limit against duty: its fall in a period")
R_OPEN = Rating("R_OPEN", 1.0, unit="ohm", source="Protection: LED open level over the set current")
V_SBDOPEN = Rating("V_SBDOPEN", 0.1, unit="V", source="Protection: open diode level, on OVP")
V_ISET_LOW = Rating("V_ISET_LOW", 0.3, unit="V", source="LED current: abnormal ISET")
V_ADIM_HIGH = Rating("V_ADIM_HIGH", 3.5, unit="V", source="LED current: abnormal ADIM")
V_FSW_LOW = Rating("V_FSW_LOW", 0.6, unit="V", source="Switching frequency: abnormal FSW")
V_FB = Rating("V_FB", 0.8, unit="V", source="Sinks: headroom at 150 mA")
K_ISET = Rating("K_ISET", 1000, min=975, max=1025, unit="", source="Sinks: LED current over ISET's")
R_ADIM = Rating("R_ADIM", 500e3, min=250e3, unit="ohm", source="Sinks: ADIM pull-down")
R_PWM = Rating("R_PWM", 500e3, min=250e3, unit="ohm", source="PWM: pull-down")
N_PWM_MIN = Rating("N_PWM_MIN", 3, unit="cycles", source="PWM: the clock edge that a short pulse lasts until")
N_DIM_ZERO = Rating(
    "N_DIM_ZERO", 8192, unit="cycles", source="Timing: the dark spell before a new soft start"
)
T_RISE = Rating("T_RISE", 100e-9, max=500e-9, unit="s", source="Gate driver: rise into 1 nF")
T_FALL = Rating("T_FALL", 100e-9, max=500e-9, unit="s", source="Gate driver: fall into 1 nF")
T_SS = Rating("T_SS", 8.5e-3, max=13e-3, unit="s", source="Soft start, at 200 kHz")
R_PGOOD = Rating("R_PGOOD", 50.0, max=200.0, unit="ohm", source="PGOOD: resistance while low")
THETA_JA = Rating("THETA_JA", 68.5, unit="K/W", source="Package: junction to ambient; follows the package")

_MIDWAY = "Midway between the logic levels."
V_EN = Assumption("V_EN", 1.5, min=0.8, max=2.2, unit="V", why=_MIDWAY)
V_PWM = Assumption("V_PWM", 1.5, min=0.8, max=2.2, unit="V", why=_MIDWAY)
I_VLDO = Assumption("I_VLDO", 30e-3, min=10e-3, unit="A", why="The sheet gives only a minimum.")
I_VDD = Assumption("I_VDD", 60e-3, unit="A", why="Not given; enough for 50 nC at 500 kHz, twice over.")
V_DROPOUT = Assumption("V_DROPOUT", 0.5, unit="V", why="VDD must pass its lockout with 8.5 V on VIN.")
R_HEADROOM = Assumption("R_HEADROOM", 2.0, unit="ohm", why="The headroom's rise with current is not given.")
R_SINK = Assumption(
    "R_SINK", 2.0, unit="ohm", why="A saturated sink; between the open level and the headroom."
)
G_M = Assumption("G_M", 300e-6, unit="A/V", why="The error amplifier is not described.")
I_COMP = Assumption("I_COMP", 100e-6, unit="A", why="The error amplifier's limit, in both directions.")
A_COMP = Assumption(
    "A_COMP", 0.2, unit="", why="CS threshold over COMP; it reaches the limit inside COMP's range."
)
V_COMP_ZERO = Assumption(
    "V_COMP_ZERO", 1.0, unit="V", why="COMP for no current; pulses are skipped under it."
)
V_COMP_MAX = Assumption("V_COMP_MAX", 4.5, unit="V", why="COMP's clamp, which soft start ramps up.")
T_BLANK = Assumption("T_BLANK", 150e-9, unit="s", why="Blanking on CS is not given.")
T_DELAY = Assumption("T_DELAY", 50e-9, unit="s", why="The current comparator's delay is not given.")
V_FSW = Assumption("V_FSW", 1.2, unit="V", why="Not given; twice the abnormal level.")
I_FSW_MAX = Assumption("I_FSW_MAX", 24e-6, unit="A", why="FSW must sag to show a short; this is 1 MHz.")
I_ISET_MAX = Assumption("I_ISET_MAX", 400e-6, unit="A", why="ISET must sag to show a short; this is 400 mA.")
T_CHECK = Assumption("T_CHECK", 50e-6, unit="s", why="How long the test for grounded FB pins takes.")
T_THERMAL = Assumption("T_THERMAL", 1.0, unit="s", why="The junction's time constant is not given.")

R_FSW_TEST, F_SS_TEST, I_FB_TEST = 250e3, 200e3, 0.15  # the conditions of F_SW, T_SS and V_FB
LINE_FROM = 0.2  # the duty from which the current limit follows the sheet's line
STRINGS = (1, 2, 3, 4)
_GATE_LOAD = 2.2e-9  # 1 nF, times the time constants in a 10 to 90 % edge
_TEST_RESISTOR = 10.0  # in series with that load


def _build(m: Builder) -> None:
    vin, vdd, ovp = m.pin("VIN"), m.pin("VDD"), m.pin("OVP")
    with m.function("Enable, both regulators, and lockout"):
        enabled = m.logic("enabled", logic_input(m, "en_high", m.pin("EN"), V_EN, R_EN) & m.started)
        drawn = _supplies(m, enabled)
        good = schmitt(m, "vdd_good", vdd, rising=V_UVLO, falling=V_UVLO - V_UVLO_HYS, within=0.02)
        powered = m.logic("powered", enabled & good)
    with m.function("Before start-up, each FB pin is pulled up to find those that are grounded"):
        ready = m.held("ready", powered, T_CHECK, breaks=7)
        testing = m.logic("testing", powered & ~ready)
        for n in STRINGS:
            m.switch(f"pull_up{n}", m.pin("VLDO"), m.pin(f"FB{n}"), testing, 10e3)
        reading = testing & m.held("tested", powered, 0.9 * T_CHECK, breaks=7)
        m.level("reading", m.logic("reading", reading))  # for the time points that the reading needs
    with m.function("ISET and FSW, and the tests for abnormal pins"):
        adim, iset, fsw = m.pin("ADIM"), m.pin("ISET"), m.pin("FSW")
        m.resistor("adim_pull_down", adim, m.ground, R_ADIM)
        bias = m.level("powered", powered)
        amperes = K_ISET * limited_programming_pin(m, "iset_source", iset, bias * adim, limit=I_ISET_MAX)
        rate = (
            F_SW
            * R_FSW_TEST
            / V_FSW
            * limited_programming_pin(m, "fsw_source", fsw, bias * V_FSW, limit=I_FSW_MAX)
        )
        current_set = above(m, "iset_high", iset, V_ISET_LOW, within=0.01) & ~above(
            m, "adim_high", adim, V_ADIM_HIGH, within=0.05
        )
        clock_set = above(m, "fsw_high", fsw, V_FSW_LOW, within=0.02)
    hot, asleep = m.forward("hot"), m.forward("asleep")
    with m.function("Oscillator and PWM dimming, with its shortest pulse"):
        active = m.logic("active", ready & current_set & ~hot)
        clock = clock_for(m, "clock", rate, enable=active & clock_set & ~asleep, max_duty=D_MAX)
        lit = _dimming(m, clock, active, clock_set, asleep)
    with m.function("Over-voltage and open diode"):
        over = (
            schmitt(m, "over_voltage", ovp, rising=V_OVP, falling=V_OVP - V_OVP_HYS, within=2e-3) & ~m.steady
        )
        connected = above(m, "diode_present", ovp, V_SBDOPEN, within=2e-3) | m.steady
    with m.function("The lowest headroom"):
        strings = led_strings(
            m,
            [m.pin(f"FB{n}") for n in STRINGS],
            m.pin("LGND" if "LGND" in m.pins else "PGND"),
            amperes,
            ohms=R_SINK,
            lit=lit,
            reset=~powered,
            opens=OpenTest(R_OPEN * amperes + 1e-3, now=over, unused_now=reading),
            shorts=ShortTest(A_LED_SHORT * m.pin("VLS"), clock, N_SCP, (V_SHORT_OFF, V_SHORT_ON)),
        )
    with m.function("Soft start and the error amplifier"):
        stopped = m.logic("stopped", ~active | asleep | ~connected | ~clock_set)
        error = V_FB + R_HEADROOM * (amperes - I_FB_TEST) - strings.lowest
        _amplifier(m, error, rate, lit=lit, stopped=stopped)
    with m.function("Current-mode control, its limit, and the gate driver"):
        _switching(m, clock, lit & ~stopped & ~over)
    with m.function("Thermal shutdown and PGOOD"):
        junction = junction_temperature(
            m, "junction", vin * drawn + strings.watts, theta_ja=THETA_JA, tau=T_THERMAL
        )
        m.drive(hot, overheated(m, "too_hot", junction, shutdown=T_SD, hysteresis=T_SD_HYS))
        bad = m.latch("bad", set=strings.faulty | hot, reset=~powered)
        m.output_level("bad", bad)
        m.switch("pgood_low", m.pin("PGOOD"), m.ground, bad, R_PGOOD)


def _supplies(m: Builder, enabled: Logic) -> Analog:
    """Returns the current that the regulators take from VIN. Their own loads empty them in shutdown."""
    supply_current(m, "shutdown", m.pin("VIN"), m.ground, I_SD, knee=5.0)
    drawn = []
    for pin, volts, limit in (("VDD", V_VDD, I_VDD), ("VLDO", V_VLDO, I_VLDO)):
        name, out = f"{pin.lower()}_regulator", m.pin(pin)
        m.resistor(f"{name}_load", out, m.ground, 2 * volts / (I_Q - I_SD))
        drawn.append(
            regulator(
                m,
                name,
                supply=m.pin("VIN"),
                out=out,
                ground=m.ground,
                volts=volts,
                limit=limit,
                dropout=V_DROPOUT,
                enable=enabled,
            )
        )
    return drawn[0] + drawn[1]


def _dimming(
    m: Builder, clock: Clock | AveragedClock, active: Logic, clock_set: Logic, asleep: Wire
) -> Logic:
    """High while the sinks are on. The chip sleeps until the first pulse, and after a long dark spell."""
    pwm = logic_input(m, "pwm_high", m.pin("PWM"), V_PWM, R_PWM)
    stretched = m.forward("stretched")
    lit = m.settled(m.latch("lit", set=pwm, reset=(~pwm & (stretched | ~clock_set)) | ~active), pwm & active)
    m.drive(stretched, clock.counted(m, "pulse_count", N_PWM_MIN, during=HIGH, reset=~lit))
    dark = clock.counted(m, "dark_count", N_DIM_ZERO, during=HIGH, reset=lit)
    m.drive(asleep, ~m.settled(m.latch("awake", set=lit, reset=dark | ~active), lit))
    return lit


def _amplifier(m: Builder, error: Analog, rate: Analog, *, lit: Logic, stopped: Logic) -> None:
    """Soft start counts switching cycles, so it shortens as the frequency rises."""
    done = m.signal("soft_start_done", 1)
    progress = integrator(m, "soft_start", rate / F_SS_TEST, T_SS, reset=stopped, ceiling=done)
    error_amplifier(
        m,
        "amplifier",
        G_M * error,
        comp=m.pin("COMP"),
        ground=m.ground,
        connected=lit & ~stopped,
        discharge=stopped,
        discharge_ohms=1e3,
        capacitance=20e-12,
        floor=m.signal("comp_floor", 0.9 * V_COMP_ZERO * (1 - m.level("stopped", stopped))),
        ceiling=m.signal("comp_ceiling", V_COMP_ZERO + (V_COMP_MAX - V_COMP_ZERO) * progress),
        limits=(-I_COMP, I_COMP),
    )


def _switching(m: Builder, clock: Clock | AveragedClock, enabled: Logic) -> None:
    pgnd, asked = m.pin("PGND"), A_COMP * (m.pin("COMP") - V_COMP_ZERO)
    limit = V_CS_LINE + (V_CS - V_CS_LINE) * maximum(1 - clock.ramp / LINE_FROM, 0)
    cs, threshold = m.pin("CS").against(pgnd), minimum(asked, limit) - V_SLOPE * clock.ramp
    if isinstance(clock, AveragedClock):
        duty = modulate(m, clock.duty, threshold - cs, enabled=enabled, limits=(0, D_MAX))
        drive_switch(m, m.pin("GATE"), pgnd, duty)
        return
    wanted = m.positive("pulse_wanted", asked, locate=False)
    on = peak_current_control(
        m,
        cs,
        threshold,
        rest=clock.rest,
        enabled=enabled & wanted,
        blanking=T_BLANK,
        delay=T_DELAY,
        within=1e-3,
    ).on
    source, sink = (Drive(maximum(edge / _GATE_LOAD - _TEST_RESISTOR, 1)) for edge in (T_RISE, T_FALL))
    gate_driver(
        m, "driver", on, gate=m.pin("GATE"), supply=m.pin("VDD"), ground=pgnd, source=source, sink=sink
    )


_SIGNAL, _DRIVE = (-0.3, 6.0), (-0.3, 14.0)
_TWENTY = (
    *("VIN", "AGND", "COMP", "VLDO", "ADIM", "ISET", "EN", "FSW", "FB4", "FB3"),
    *("FB2", "FB1", "PGOOD", "PGND", "OVP", "CS", "GATE", "PWM", "VDD", "VLS"),
)
_HSOP = (
    *("VIN", "NC", "AGND", "NC", "COMP", "VLDO", "NC", "ADIM", "ISET", "EN", "FSW", "FB4", "NC", "FB3"),
    *("FB2", "NC", "FB1", "NC", "PGOOD", "LGND", "PGND", "OVP", "CS", "GATE", "PWM", "VDD", "NC", "VLS"),
)

CHIP = Chip(
    name="MAP3242",
    summary="Boost controller with four 240 mA LED current sinks",
    pins=(
        Pin("VIN", "supply", "Supply, 8.5 to 36 V", (-0.3, 40.0)),
        Pin("AGND", "ground", "Signal ground"),
        Pin("PGND", "ground", "Ground of the gate driver and CS; in 20-lead packages, of the sinks too"),
        Pin("LGND", "ground", "Ground of the sinks"),
        Pin("VDD", "output", "10 V regulator, for the gate driver; 2.2 uF to ground", _DRIVE),
        Pin("VLDO", "output", "5 V regulator; 2.2 uF to ground", _SIGNAL),
        Pin("EN", "input", "Runs while high", _SIGNAL),
        Pin("PWM", "input", "The strings are on while high", _SIGNAL),
        Pin("ADIM", "input", "Sets the LED current, 0.9 to 2.4 V", _SIGNAL),
        Pin("ISET", "passive", "10 kohm to AGND", _SIGNAL),
        Pin("FSW", "passive", "Resistor to AGND sets the switching frequency", _SIGNAL),
        Pin("VLS", "input", "A fifth of the FB voltage that counts as a short, 1 to 3 V", _SIGNAL),
        Pin("COMP", "passive", "Compensation network", _SIGNAL),
        Pin("OVP", "input", "Divider from the output", _SIGNAL),
        Pin("CS", "input", "Switch current sense", _SIGNAL),
        Pin("GATE", "output", "Gate of the boost MOSFET", _DRIVE),
        Pin("PGOOD", "open_drain", "Low after an open or shorted string, or overheating", _SIGNAL),
        *(
            Pin(
                f"FB{n}",
                "open_drain",
                f"Sink of string {n}; ground it if unused",
                (-0.3, 65.0),
                most_current=0.24,
            )
            for n in STRINGS
        ),
    ),
    ground="AGND",
    hottest_junction=150.0,
    packages=(
        Package("SOIC-20", "MAP3242", _TWENTY, theta_ja=68.5),
        Package("ETSSOP-20", "MAP3242", _TWENTY, theta_ja=64.1),
        Package("HSOP-28", "MAP3242_HSOP", _HSOP, theta_ja=45.1),
    ),
    parameters=parameters_in(globals()),
    by_package={THETA_JA.name: lambda package: package.theta_ja},
    build=_build,
    symbol=SymbolLayout(
        left=(("VDD", "VLDO"), ("EN", "PWM", "ADIM"), ("ISET", "FSW", "VLS", "COMP")),
        right=(("OVP", "GATE", "CS"), ("FB1", "FB2", "FB3", "FB4"), ("PGOOD",)),
        regulators=("VDD", "VLDO"),
    ),
    averaging=Averaging(
        switches.fixed_frequency,
        pins={"GATE": "The duty; 1 V is 100 %", "CS": "The peak of the sensed current"},
        left_out=(NO_SAMPLING_NOTE, "skipped pulses, which show as a small duty"),
    ),
    notes=(
        "Soft start takes 1700 switching cycles: 8.5 ms at 200 kHz.",
        "The sheet does not describe the error amplifier, so the loop's dynamics rest on assumptions.",
    ),
    modelled=(
        "both regulators, lockout, enable, supply current, the oscillator, the gate driver",
        "current-mode control with slope compensation and the duty-dependent limit, soft start",
        "four sinks, PWM dimming with its shortest pulse, headroom control, the test for unused strings",
        "open and shorted strings, over-voltage, open diode, abnormal ISET, ADIM and FSW, PGOOD",
        "junction temperature from the chip's own dissipation, and thermal shutdown",
    ),
    not_modelled=(
        "drift with temperature, mismatch between the sinks",
        "damage beyond the absolute maximum ratings, ESD clamps, noise",
        "the supply current that the COMP, ISET and FSW pins deliver",
    ),
)
