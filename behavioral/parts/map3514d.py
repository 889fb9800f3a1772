"""MAP3514D: a quasi-resonant buck controller that regulates the mean switch current."""

from behavioral import switches
from behavioral.blocks.analog import low_pass
from behavioral.blocks.averaged import HERTZ_A_VOLT, ON_TIME_A_VOLT, cycles, mean_current_modulator
from behavioral.blocks.mean_current import (
    GATE_LAG,
    MeanCurrent,
    mean_current_control,
    short_circuit_protection,
)
from behavioral.blocks.power import Drive, gate_driver, programming_pin, supply_current
from behavioral.blocks.sensing import above, logic_input, schmitt
from behavioral.blocks.thermal import junction_temperature, overheated
from behavioral.blocks.timing import STROBE, one_shot, retrying, rising_edge
from behavioral.builder import Builder
from behavioral.chip import Averaging, Chip, Package, Pin, SymbolLayout
from behavioral.ratings import Assumption, Rating, parameters_in
from behavioral.signals import LOW, Analog, Logic, Wire, analog, any_of, clamp

I_Q = Rating("I_Q", 2e-3, unit="A", source="Supply: quiescent current")
V_UVLO = Rating("V_UVLO", 8.0, min=7.5, max=8.5, unit="V", source="Supply: lockout release")
V_UVLO_HYS = Rating("V_UVLO_HYS", 1.0, min=0.5, max=1.5, unit="V", source="Supply: lockout hysteresis")
T_PG_DELAY = Rating("T_PG_DELAY", 0.5, unit="s", source="Supply: power-good delay")
V_ZCDTH_FALL = Rating("V_ZCDTH_FALL", 0.1, unit="V", source="Zero-current sense: falling threshold")
V_ZCDTH_RISE = Rating("V_ZCDTH_RISE", 0.2, unit="V", source="Zero-current sense: rising threshold")
T_ZCDTOUT = Rating("T_ZCDTOUT", 25e-6, unit="s", source="Zero-current sense: time-out")
T_ZCD_MASK = Rating("T_ZCD_MASK", 440e-9, unit="s", source="Zero-current sense: mask after turn-off")
I_SOURCE = Rating("I_SOURCE", 0.3, unit="A", source="Gate driver: source current")
I_SINK = Rating("I_SINK", 0.6, unit="A", source="Gate driver: sink current")
T_RISE = Rating("T_RISE", 70e-9, max=150e-9, unit="s", source="Gate driver: rise into 1 nF")
T_FALL = Rating("T_FALL", 35e-9, max=100e-9, unit="s", source="Gate driver: fall into 1 nF")
T_ON_MAX = Rating("T_ON_MAX", 13e-6, unit="s", source="Gate driver: longest on-time")
F_MAX = Rating("F_MAX", 1e6, unit="Hz", source="Gate driver: highest frequency")
A_V = Rating("A_V", 0.5, min=0.49, max=0.51, unit="", source="Current sense: mean CS over ADIM, to 2 %")
T_LEB = Rating("T_LEB", 350e-9, unit="s", source="Current sense: leading-edge blanking")
V_REF_MIN = Rating("V_REF_MIN", 1.32, unit="V", source="REF: with ANA_DIM at 0 V")
V_REF_MAX = Rating("V_REF_MAX", 3.3, unit="V", source="REF: with ANA_DIM at 3.3 V, higher or open")
V_COMP = Rating("V_COMP", 2.0, unit="V", source="COMP: voltage")
R_PWM = Rating("R_PWM", 100e3, min=50e3, max=150e3, unit="ohm", source="Logic: PWM pull-down")
V_SCP = Rating("V_SCP", 2.5, min=2.3, max=2.7, unit="V", source="Protection: SCP level")
T_DELAY = Rating("T_DELAY", 300e-9, unit="s", source="Protection: SCP delay")
T_RESTART = Rating("T_RESTART", 1e-3, unit="s", source="Protection: restart time")
V_CSP = Rating("V_CSP", 0.2, min=0.15, max=0.25, unit="V", source="Protection: sense-resistor short level")
T_CSP = Rating("T_CSP", 5e-6, unit="s", source="Protection: sense-resistor short time")
V_SCPDS_HIGH = Rating("V_SCPDS_HIGH", 2.5, min=2.3, max=2.7, unit="V", source="Drain-source short, PWM high")
V_SCPDS_LOW = Rating("V_SCPDS_LOW", 0.7, min=0.5, max=0.9, unit="V", source="Drain-source short, PWM low")
T_SCPDS = Rating("T_SCPDS", 5e-6, unit="s", source="Protection: drain-source short time")
R_FLT = Rating("R_FLT", 500.0, min=250.0, max=1e3, unit="ohm", source="Protection: FLT resistance")
V_OVP_VCC = Rating("V_OVP_VCC", 16.0, unit="V", source="Protection: VCC over-voltage level")
V_CC_OVPHYS = Rating("V_CC_OVPHYS", 1.0, unit="V", source="Protection: VCC over-voltage hysteresis")
T_OVP_RETRY = Rating("T_OVP_RETRY", 1e-3, unit="s", source="VCC over-voltage: retry period")
V_UVP_LINE = Rating("V_UVP_LINE", 1.0, min=0.9, max=1.1, unit="V", source="Protection: LINE low level")
T_UVP_LINE = Rating("T_UVP_LINE", 1.5e-6, unit="s", source="Protection: LINE low time")
T_UVP_RETRY = Rating("T_UVP_RETRY", 0.532, unit="s", source="Line under-voltage: retry period")
V_OVP_LINE = Rating("V_OVP_LINE", 2.0, min=1.9, max=2.1, unit="V", source="Protection: LINE high level")
V_LINE_HYS = Rating("V_LINE_HYS", 0.1, unit="V", source="Protection: LINE hysteresis")
V_FLAG = Rating("V_FLAG", 5.0, unit="V", source="Input voltage protection: UVP/OVP when high")
T_SHUTDOWN = Rating("T_SHUTDOWN", 150.0, unit="degC", source="Protection: thermal shutdown")
THETA_JA = Rating("THETA_JA", 76.9, unit="", source="Package: junction to ambient, in K/W")
T_STANDBY = Rating("T_STANDBY", 0.12, unit="s", source="Standby: PWM low for this long")
T_WAKE = Rating("T_WAKE", 60e-6, unit="s", source="Standby: from PWM high to the first pulse")
N_SOFT_START = Rating("N_SOFT_START", 15, unit="cycles", source="Soft start: peak-mode cycles")

I_STANDBY = Assumption("I_STANDBY", 450e-6, max=600e-6, unit="A", why="The sheet gives only a maximum.")
V_PWM = Assumption("V_PWM", 1.5, min=0.8, max=2.2, unit="V", why="Midway between the logic levels.")
T_VALLEY = Assumption(
    "T_VALLEY", 500e-9, unit="s", why="From detection to turn-on; about half a ring of 300 uH and 100 pF."
)
R_ZCD = Assumption("R_ZCD", 1e6, unit="ohm", why="Not given; 10 pF must hold ZCD up until the time-out.")
V_ZCD_CLAMP = Assumption("V_ZCD_CLAMP", 5.0, unit="V", why="A pin that a capacitor drives needs a clamp.")
N_COMP = Assumption("N_COMP", 10.0, unit="", why="COMP's current over ADIM's; the sheet only calls it n.")
R_ANA_DIM = Assumption("R_ANA_DIM", 1e6, unit="ohm", why="A pull-up to 5 V, as an open pin gives full REF.")
R_FLAG = Assumption("R_FLAG", 1e3, unit="ohm", why="The output resistance of UVP/OVP is not given.")
T_SHUTDOWN_HYS = Assumption("T_SHUTDOWN_HYS", 25.0, unit="degC", why="Not given; usual for such chips.")
T_THERMAL = Assumption("T_THERMAL", 1.0, unit="s", why="The junction's time constant is not given.")
T_AVERAGE = Assumption(
    "T_AVERAGE", 20e-6, unit="s", why="The current loop's integrator; suits on-times up to 13 us."
)
T_DRIVE = Assumption(
    "T_DRIVE", 20e-9, unit="s", signed=True, why="The driver's delay, which the current loop allows for."
)
K_PEAK = Assumption(
    "K_PEAK",
    2.5,
    plausible=(2.25, 3.0),
    unit="",
    why="The ceiling on the peak, over the set mean; a triangle needs 2.",
)

ANA_DIM_FULL = 3.3  # where REF reaches its top
RAIL = 5.0  # the internal supply
_ZCD_FILTER, _ZCD_LIFT = 5e-9, 1.5  # farads on the 1 ohm of a signal, and volts
_TICK, _RING_STEPS = 0.8e-6, 5
_ZCD_FLOOR, _CLAMP_OHMS = -0.3, 2.0  # the clamp holds ZCD within its absolute maximum up to 0.2 A


def _build(m: Builder) -> None:
    vcc = m.pin("VCC")
    on, stopped, tripping = m.forward("on"), m.forward("stopped"), m.forward("tripping")
    with m.function("Under-voltage lockout and the power-good delay"):
        good = schmitt(m, "vcc_good", vcc, rising=V_UVLO, falling=V_UVLO - V_UVLO_HYS, within=0.01)
        powered = m.logic("powered", good & m.started)
        ready = m.held("ready", powered, T_PG_DELAY, breaks=255)
    with m.function("PWM, standby and the supply current"):
        pwm = m.logic("lit", logic_input(m, "pwm_high", m.pin("PWM"), V_PWM, R_PWM) & powered)
        standby = m.held("standby", powered & ~pwm, T_STANDBY, breaks=8191)
        asleep = m.latch("asleep", set=standby, reset=m.held("awake", ~standby, T_WAKE, breaks=0) | ~powered)
        quiescent = I_Q - (I_Q - I_STANDBY) * m.output_level("standby", standby)
        supply_current(m, "quiescent", vcc, m.ground, quiescent, knee=RAIL)
    with m.function("REF from ANA_DIM, and the share of COMP's current that flows out of ADIM"):
        adim = _dimming(m, m.output_level("powered", powered))
        # A protection that is armed by `ready` gets its say first, or it would leave a runt pulse.
        allowed = m.logic("allowed", ready & m.delayed("armed", ready, STROBE) & ~stopped & ~asleep)
    if m.averaged:
        m.drive(on, allowed & pwm)
        loop, driving = _averaged(m, A_V * adim, on=on, allowed=allowed), analog(0)
    else:
        loop, driving = _switching(
            m, A_V * adim, on=on, pwm=pwm, allowed=allowed, powered=powered, tripping=tripping
        )
    with m.function("Short circuit and sense-resistor short: each stops the gate for the restart time"):
        scp = short_circuit_protection(m, loop, V_SCP, delay=T_DELAY, restart=T_RESTART, reset=~powered)
        m.drive(tripping, scp.timing)
        flat = on & ~above(m, "over_csp", loop.smooth_cs, V_CSP, within=0.02)
        flat = LOW if m.averaged else flat  # the test is of a pulse's shape
        blind = one_shot(m, "csp", m.held("cs_flat", flat, T_CSP, breaks=31), T_RESTART, reset=~powered)
    with m.function("FLT: low after a drain-source short, and during VCC over-voltage"):
        faulty = _fault_output(m, loop, pwm, powered)
    with m.function("UVP/OVP: high while LINE is too low, which also stops the gate, or too high"):
        line_low = _line_monitor(m, ready, powered)
    with m.function("Thermal shutdown"):
        watts = vcc * (quiescent + driving)
        junction = junction_temperature(m, "junction", watts, theta_ja=THETA_JA, tau=T_THERMAL)
        hot = overheated(m, "too_hot", junction, shutdown=T_SHUTDOWN, hysteresis=T_SHUTDOWN_HYS)
        m.drive(stopped, scp.paused | blind | faulty | line_low | hot)


def _switching(
    m: Builder, reference: Analog, *, on: Wire, pwm: Logic, allowed: Logic, powered: Logic, tripping: Logic
) -> tuple[MeanCurrent, Analog]:
    """Also returns the gate driver's supply current."""
    pgnd = m.pin("PGND")
    with m.function("Soft start after every stop, blanking and mean-current regulation"):
        warm = m.counted("start_done", clock=~on, count=N_SOFT_START, reset=~allowed)
        loop = mean_current_control(
            m,
            m.pin("CS").against(pgnd),
            reference,
            on=on,
            peak_mode=~warm,
            reset=~allowed,
            blanking=T_LEB,
            drive_delay=T_DRIVE,
            tau=T_AVERAGE,
            peak_limit=K_PEAK,
        )
    with m.function("Zero-current detection, its time-out and the frequency limit"):
        due = _next_cycle(m, on, powered)
    with m.function("Switching latch and gate driver"):
        finished = (loop.pulse_done & ~tripping) | m.held("on_max", on, T_ON_MAX, breaks=63)
        m.drive(on, m.latch("cycle", set=due, reset=finished | ~allowed | ~pwm))
        return loop, gate_driver(
            m,
            "driver",
            m.delayed("driven", on, GATE_LAG),
            gate=m.pin("GATE"),
            supply=m.pin("VCC"),
            ground=pgnd,
            source=Drive.from_edge(I_SOURCE, T_RISE, supply=12),
            sink=Drive.from_edge(I_SINK, T_FALL, supply=12),
        )


def _averaged(m: Builder, reference: Analog, *, on: Logic, allowed: Logic) -> MeanCurrent:
    pgnd, pulse, hertz = m.pin("PGND"), m.node("on_time"), HERTZ_A_VOLT * m.pin("ZCD")
    with m.function("Soft start and mean-current regulation, averaged"):
        warm = cycles(m, "start_done", hertz, N_SOFT_START, during=on, reset=~allowed)
        return mean_current_modulator(
            m,
            pulse,
            reference,
            gate=m.pin("GATE"),
            cs=m.pin("CS").against(pgnd),
            ground=pgnd,
            enabled=on,
            peak_mode=~warm & ~m.steady,
            reset=~allowed,
            limits=(T_LEB / ON_TIME_A_VOLT, T_ON_MAX / ON_TIME_A_VOLT),
            sensing_share=(pulse * ON_TIME_A_VOLT - T_LEB) * hertz,
            tau=T_AVERAGE,
            peak_limit=K_PEAK,
        )


def _dimming(m: Builder, powered: Analog) -> Analog:
    """Drives REF, COMP and ADIM, and returns ADIM's voltage."""
    ana_dim, ref = m.pin("ANA_DIM"), m.pin("REF")
    m.current("ana_dim_pull_up", m.ground, ana_dim, (RAIL * powered - ana_dim) / R_ANA_DIM)
    line = V_REF_MIN + (V_REF_MAX - V_REF_MIN) / ANA_DIM_FULL * ana_dim
    programming_pin(m, "ref_buffer", ref, clamp(line - 20 * (1 - powered), 0, V_REF_MAX), ohms=1.0)
    amperes = programming_pin(m, "comp_source", m.pin("COMP"), V_COMP * powered)
    m.current("adim_offset", m.ground, m.pin("ADIM"), amperes / N_COMP)
    return low_pass(m, "adim_smooth", m.pin("ADIM"), 20e-9)


def _next_cycle(m: Builder, on: Logic, powered: Logic) -> Logic:
    """High when the next pulse may begin."""
    zcd = m.pin("ZCD")
    m.resistor("zcd_input", zcd, m.ground, R_ZCD)
    m.current("zcd_clamp", zcd, m.ground, (zcd - clamp(zcd, _ZCD_FLOOR, V_ZCD_CLAMP)) / _CLAMP_OHMS)
    # Nothing at the pins announces the end of the diode's conduction. A step that jumps it upsets this
    # filter's truncation error, and so is taken again, shorter. For that its current must be far above
    # abstol, and the lift keeps its charge, which sets the tolerance, away from zero.
    lifted = m.signal("zcd_lifted", zcd + _ZCD_LIFT)
    m.capacitor("zcd_filter", lifted, m.ground, _ZCD_FILTER)
    smooth = lifted - _ZCD_LIFT
    # ZCD stays high for the whole off-time, so the instant at which it arms needs no time point.
    armed = m.latch("zcd_armed", set=m.positive("zcd_high", smooth - V_ZCDTH_RISE, locate=False), reset=on)
    fallen = ~above(m, "zcd_not_low", smooth, V_ZCDTH_FALL, within=0.2)
    unmasked = m.held("zcd_unmasked", ~on, T_ZCD_MASK, breaks=3)
    empty = m.latch("empty", set=armed & fallen & unmasked, reset=on)
    valley = m.held("valley", empty, T_VALLEY, breaks=7)
    timed_out = m.held("timed_out", ~on, T_ZCDTOUT, breaks=63)
    _pace(m, on, emptying=armed & ~empty & ~timed_out, ringing=empty)
    first = ~m.latch("has_switched", set=on, reset=~powered)
    too_soon = one_shot(m, "too_soon", rising_edge(m, "turn_on", on), 1 / F_MAX)
    return (valley | timed_out | first) & ~too_soon


def _pace(m: Builder, on: Logic, *, emptying: Logic, ringing: Logic) -> None:
    """Time points only. Free steps would outgrow the ZCD filter's check, and Gear's rule would damp the ring."""
    tick = m.forward("tick")
    # ngspice 39's shared library can lose an event in a rejected step. Each pulse sets the ring right again.
    m.drive(tick, emptying & ~m.delayed("tick_before", tick | on, _TICK))
    marks = [m.delayed(f"ring{n}", ringing, T_VALLEY * (n / _RING_STEPS)) for n in range(1, _RING_STEPS)]
    stripes = any_of(*(a & ~b for a, b in zip(marks[::2], marks[1::2], strict=True)))
    m.time_points("pace", tick | (ringing & stripes))


def _fault_output(m: Builder, loop: MeanCurrent, pwm: Logic, powered: Logic) -> Logic:
    level = V_SCPDS_LOW + (V_SCPDS_HIGH - V_SCPDS_LOW) * m.level("lit", pwm)
    conducting = above(m, "over_scpds", loop.smooth_cs, level, within=0.03) & powered
    shorted = m.latch("ds_short", set=m.held("ds_conducting", conducting, T_SCPDS, breaks=31), reset=~powered)
    high = schmitt(
        m, "vcc_over", m.pin("VCC"), rising=V_OVP_VCC, falling=V_OVP_VCC - V_CC_OVPHYS, within=0.01
    )
    faulty = m.logic("faulty", shorted | retrying(m, "vcc_ovp", high, T_OVP_RETRY, reset=~powered))
    flt = m.pin("FLT")
    m.current("flt_output", flt, m.ground, m.output_level("faulty", faulty) * flt / R_FLT)
    return faulty


def _line_monitor(m: Builder, ready: Logic, powered: Logic) -> Logic:
    """Drives UVP/OVP, and returns the under-voltage stop."""
    line, flag = m.pin("LINE"), m.pin("UVP/OVP")
    under = m.held("line_under", ~above(m, "over_uvp", line, V_UVP_LINE, within=2e-3), T_UVP_LINE, breaks=7)
    back = above(m, "line_back", line, V_UVP_LINE + V_LINE_HYS, within=2e-3)
    sagged = m.latch("line_sagged", set=under, reset=back | ~ready)
    low = retrying(m, "line_uvp", sagged, T_UVP_RETRY, reset=~ready)
    high = schmitt(m, "line_ovp", line, rising=V_OVP_LINE, falling=V_OVP_LINE - V_LINE_HYS, within=2e-3)
    flagged = m.output_level("flagged", low | (high & powered))
    m.current("flag_output", m.ground, flag, (V_FLAG * flagged - flag) / R_FLAG)
    return low


_LOW_VOLTAGE, _HIGH_VOLTAGE = (-0.3, 5.0), (-0.3, 20.0)
_PINS = (
    Pin("PWM", "input", "The gate switches while high", _HIGH_VOLTAGE),
    Pin("ADIM", "input", "Sets the current, 0.66 to 1.65 V; from REF through a divider", _LOW_VOLTAGE),
    Pin("COMP", "passive", "A resistor to GND raises ADIM", _LOW_VOLTAGE),
    Pin("REF", "output", "1.32 to 3.3 V, following ANA_DIM", _LOW_VOLTAGE),
    Pin("ANA_DIM", "input", "Analog dimming, 0 to 3.3 V; open for full current", _LOW_VOLTAGE),
    Pin("LINE", "input", "The bus through a divider; good from 1 to 2 V", _LOW_VOLTAGE),
    Pin("GND", "ground", "Signal ground"),
    Pin("FLT", "open_drain", "Low after a drain-source short, and while VCC is too high", _HIGH_VOLTAGE),
    Pin("UVP/OVP", "output", "High while LINE is out of range", _LOW_VOLTAGE),
    Pin("VCC", "supply", "Supply, 8.5 to 15 V", _HIGH_VOLTAGE),
    Pin("GATE", "output", "Gate of the MOSFET", _HIGH_VOLTAGE),
    Pin("PGND", "ground", "Power ground"),
    Pin("CS", "input", "Current sense, against PGND", _LOW_VOLTAGE),
    Pin("ZCD", "input", "Zero-current detection, through a capacitor from the drain", (-0.7, 20.0)),
)

CHIP = Chip(
    name="MAP3514D",
    summary="Quasi-resonant buck controller with mean-current regulation",
    pins=_PINS,
    ground="GND",
    hottest_junction=150.0,
    packages=(Package("SOIC-14", "MAP3514D", tuple(pin.name for pin in _PINS), theta_ja=THETA_JA.typ),),
    parameters=parameters_in(globals()),
    build=_build,
    symbol=SymbolLayout(
        left=(("PWM", "ADIM", "ANA_DIM"), ("REF", "COMP"), ("LINE",)),
        right=(("FLT", "UVP/OVP"), ("ZCD", "GATE", "CS")),
        regulators=("REF",),
    ),
    averaging=Averaging(
        switches.quasi_resonant,
        pins={
            "GATE": "The on-time; 1 V is 10 us",
            "CS": "The peak of the sensed current, against PGND",
            "ZCD": "The frequency, from the switch's ZCD; 1 V is 1 MHz",
        },
        left_out=("the ZCD network, the highest frequency, and the test for a shorted sense resistor",),
    ),
    notes=(
        "NOTHING SWITCHES FOR THE FIRST 500 ms after VCC comes up: that is how the sheet's power-good delay "
        "was read. Put T_PG_DELAY=50u on the instance line to skip the wait.",
        "LINE must be above 1 V, or the gate stays off and the next try is 532 ms later.",
    ),
    modelled=(
        "under-voltage lockout, power-good delay, standby and wake-up, supply current, gate driver fed from VCC",
        "mean-current regulation, soft start, blanking, longest on-time, highest frequency",
        "zero-current detection with its clamp, mask, time-out and a fixed delay towards the valley",
        "REF from ANA_DIM, ADIM, COMP, PWM dimming",
        "short circuit, sense-resistor short, drain-source short, VCC over-voltage, FLT",
        "line under-voltage and over-voltage, UVP/OVP, thermal shutdown from the chip's own dissipation",
    ),
    not_modelled=(
        "drift with temperature: the curves were not available",
        "damage beyond the absolute maximum ratings, ESD clamps, pin capacitance, noise",
        "the supply current that the REF, COMP, ADIM and UVP/OVP pins deliver",
    ),
)
