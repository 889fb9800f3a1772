"""MAP3612: two constant-off-time buck controllers that regulate the mean switch current."""

from dataclasses import dataclass

from behavioral import switches
from behavioral.blocks.analog import integrator, low_pass
from behavioral.blocks.averaged import cycles, mean_current_modulator
from behavioral.blocks.mean_current import (
    GATE_LAG,
    MeanCurrent,
    mean_current_control,
    short_circuit_protection,
)
from behavioral.blocks.power import Drive, gate_driver, programming_pin, supply_current
from behavioral.blocks.sensing import above, logic_input, schmitt
from behavioral.blocks.timing import ramp_timer, retrying, rising_edge
from behavioral.builder import Builder
from behavioral.chip import Averaging, Chip, Package, Pin, SymbolLayout
from behavioral.model import Ties
from behavioral.ratings import Assumption, Rating, parameters_in
from behavioral.sections import Section, unused
from behavioral.signals import Analog, Logic, Wire, any_of, clamp, maximum

I_Q = Rating("I_Q", 3.4e-3, unit="A", source="Supply: quiescent current")
V_UVLO = Rating("V_UVLO", 8.0, min=7.5, max=8.5, unit="V", source="Supply: lockout release")
V_UVLO_HYS = Rating("V_UVLO_HYS", 1.0, min=0.5, max=1.5, unit="V", source="Supply: lockout hysteresis")
T_OFF = Rating("T_OFF", 4.992e-6, min=4.5e-6, max=5.5e-6, unit="s", source="Off timer: 52 kohm at 96 ns/kohm")
T_ON_MIN = Rating("T_ON_MIN", 300e-9, unit="s", source="Off timer: shortest on-time")
T_ON_MAX = Rating("T_ON_MAX", 37e-6, unit="s", source="Off timer: longest on-time at ADIM = 3 V")
T_OFF_MIN = Rating("T_OFF_MIN", 1.2e-6, max=1.5e-6, unit="s", source="Off timer: shortest off-time")
T_RISE = Rating("T_RISE", 50e-9, max=85e-9, unit="s", source="Gate driver: rise into 1 nF")
T_FALL = Rating("T_FALL", 25e-9, max=45e-9, unit="s", source="Gate driver: fall into 1 nF")
A_V = Rating("A_V", 0.5075, min=0.50244, max=0.51256, unit="", source="Current sense: mean CS over ADIM")
T_LEB = Rating("T_LEB", 300e-9, unit="s", source="Current sense: leading-edge blanking")
R_PWM = Rating("R_PWM", 100e3, min=50e3, max=150e3, unit="ohm", source="Logic: PWM pull-down")
R_MODE = Rating("R_MODE", 100e3, min=50e3, max=150e3, unit="ohm", source="Logic: MODE pull-down")
R_SEL = Rating("R_SEL", 100e3, min=50e3, max=150e3, unit="ohm", source="Logic: SEL pull-down")
A_VSCP = Rating("A_VSCP", 1.7, min=1.615, max=1.785, unit="", source="Protection: SCP level over ADIM")
T_DELAY = Rating("T_DELAY", 300e-9, unit="s", source="Protection: SCP delay")
T_RESTART = Rating("T_RESTART", 1e-3, unit="s", source="Protection: restart time")
A_SCPDS = Rating("A_SCPDS", 0.5, unit="", source="Protection: drain-source short level over ADIM at start-up")
T_SCPDS_START = Rating("T_SCPDS_START", 4e-6, unit="s", source="Drain-source short, case 1")
T_SCPDS_HIGH = Rating("T_SCPDS_HIGH", 30e-6, unit="s", source="Drain-source short, case 2 (PWM high)")
V_SCPDS_LOW = Rating("V_SCPDS_LOW", 1.8, unit="V", source="Drain-source short, case 3 (PWM low)")
T_SCPDS_LOW = Rating("T_SCPDS_LOW", 4e-6, unit="s", source="Drain-source short, case 3 (PWM low)")
D_OD1 = Rating("D_OD1", 0.57, min=0.55, max=0.59, unit="", source="Protection: over-duty level, SEL high")
D_OD2 = Rating("D_OD2", 0.37, min=0.35, max=0.39, unit="", source="Protection: over-duty level, SEL low")
T_OD = Rating("T_OD", 100e-3, unit="s", source="Protection: over-duty recheck")
N_SOFT_START = Rating("N_SOFT_START", 8, unit="cycles", source="Soft start: peak-mode cycles at start-up")
N_SOFT_PWM = Rating("N_SOFT_PWM", 2, unit="cycles", source="Soft start: peak-mode cycles at each PWM edge")

_LIMITS_ONLY = "The sheet gives only limits."
I_SOURCE = Assumption("I_SOURCE", 0.45, min=0.4, unit="A", why=_LIMITS_ONLY)
I_SINK = Assumption("I_SINK", 0.9, min=0.8, unit="A", why=_LIMITS_ONLY)
V_PWM = Assumption("V_PWM", 1.4, min=0.8, max=2.0, unit="V", why="Midway between the logic levels.")
V_MODE = Assumption("V_MODE", 1.4, min=0.8, max=2.0, unit="V", why="Midway between the logic levels.")
V_SEL = Assumption("V_SEL", 1.4, min=0.8, max=2.0, unit="V", why="Midway between the logic levels.")
V_FLT = Assumption("V_FLT", 4.75, min=4.5, max=5.0, unit="V", why=_LIMITS_ONLY)
R_FLT = Assumption("R_FLT", 3.75e3, min=2.5e3, max=5e3, unit="ohm", why=_LIMITS_ONLY)
V_TOFF = Assumption("V_TOFF", 1.0, unit="V", why="Not given; only the resistor's value matters.")
T_START = Assumption("T_START", 10e-6, unit="s", why="The first pulse must wait for the 4 us short test.")
T_OD_LEVEL = Assumption("T_OD_LEVEL", 100e-3, unit="s", why="PWM high for this long counts as 100 % duty.")
T_AVERAGE = Assumption(
    "T_AVERAGE", 15e-6, unit="s", why="The current loop's integrator; suits on-times from 0.3 to 37 us."
)
T_DRIVE = Assumption(
    "T_DRIVE", 18e-9, unit="s", signed=True, why="The driver's delay, which the current loop allows for."
)
K_PEAK = Assumption(
    "K_PEAK",
    2.5,
    plausible=(2.25, 2.75),
    unit="",
    why="The ceiling on the peak, over the set mean; a triangle needs 2.",
)

R_TOFF_TEST = 52e3  # the resistor that T_OFF is given at
ADIM_LOW, ADIM_SCP_HIGH = 0.5, 2.5  # the range in which the protection levels follow ADIM
DUTY_READ = 10e-9  # from a PWM edge to the reading of the duty


@dataclass(frozen=True)
class _Shared:
    """What both channels see."""

    powered: Logic
    ready: Logic
    latched: Logic
    adim: Analog
    scp_level: Analog
    start_short_level: Analog
    limit_duty: Logic
    use_od1: Logic


def _build(m: Builder) -> None:
    vcc = m.pin("VCC")
    with m.function("Supply current and under-voltage lockout"):
        supply_current(m, "quiescent", vcc, m.ground, I_Q, knee=5.0)
        good = schmitt(m, "vcc_good", vcc, rising=V_UVLO, falling=V_UVLO - V_UVLO_HYS, within=0.01)
        powered = m.logic("powered", good & m.started)
        ready = m.held("ready", powered, T_START, breaks=15)
    with m.function("Protection levels and over-duty mode"):
        adim = low_pass(m, "adim_smooth", m.pin("ADIM"), 20e-9)
        shared = _Shared(
            powered=powered,
            ready=ready,
            latched=(latched := m.forward("latched")),
            adim=adim,
            scp_level=m.signal("scp_level", A_VSCP * clamp(adim, ADIM_LOW, ADIM_SCP_HIGH)),
            start_short_level=m.signal("start_short_level", A_SCPDS * maximum(adim, ADIM_LOW)),
            limit_duty=powered & ~logic_input(m, "mode_high", m.pin("MODE"), V_MODE, R_MODE),
            use_od1=logic_input(m, "sel_high", m.pin("SEL"), V_SEL, R_SEL),
        )
    shorts = []
    for n in (1, 2):
        with m.function(f"CHANNEL {n}", prefix=f"ch{n}"):
            shorts.append(_channel(m, n, shared))
    with m.function("FLT: latched by a drain-source short until the supply is cycled"):
        m.drive(latched, m.latch("short_seen", set=any_of(*shorts), reset=~powered))
        flt = m.pin("FLT")
        m.current("flt_output", m.ground, flt, (V_FLT * m.output_level("latched", latched) - flt) / R_FLT)


def _channel(m: Builder, n: int, shared: _Shared) -> Logic:
    """One controller. Returns its drain-source short signal."""
    pwm = logic_input(m, "pwm_high", m.pin(f"PWM{n}"), V_PWM, R_PWM) & shared.powered
    on, paused = m.forward("on"), m.forward("paused")
    with m.function("Over-duty protection"):
        over_duty = _over_duty(m, pwm, shared)
        allowed = m.logic("allowed", shared.ready & ~shared.latched & ~paused & ~over_duty)
    with m.function("The off-time's rate, from the resistor on TOFF"):
        bias = V_TOFF * m.level("powered", shared.powered)
        amperes = programming_pin(m, "toff_source", m.pin(f"TOFF{n}"), bias)
        rate = amperes / V_TOFF * R_TOFF_TEST / T_OFF
    tripping = m.forward("tripping")
    if m.averaged:
        loop = _averaged(m, n, shared, rate, on=on, pwm=pwm, allowed=allowed)
    else:
        loop = _switching(m, n, shared, rate, on=on, pwm=pwm, allowed=allowed, tripping=tripping)
    with m.function("Short-circuit protection"):
        scp = short_circuit_protection(
            m, loop, shared.scp_level, delay=T_DELAY, restart=T_RESTART, reset=~shared.powered
        )
        m.drive(tripping, scp.timing)
        m.drive(paused, scp.paused)
    with m.function("Drain-source short: before the first pulse, with PWM high, with PWM low"):
        fresh = shared.powered & ~m.latch("has_switched", set=on, reset=~shared.powered)
        at_start = above(m, "over_start", loop.smooth_cs, shared.start_short_level, within=0.01, during=fresh)
        while_dark = above(m, "over_dark", loop.smooth_cs, V_SCPDS_LOW, within=0.05) & ~pwm
        return (
            m.held("short_at_start", at_start, T_SCPDS_START, breaks=7)
            | m.held("short_lit", scp.too_high & pwm, T_SCPDS_HIGH, breaks=63)
            | m.held("short_dark", while_dark, T_SCPDS_LOW, breaks=7)
        )


def _switching(
    m: Builder,
    n: int,
    shared: _Shared,
    rate: Analog,
    *,
    on: Wire,
    pwm: Logic,
    allowed: Logic,
    tripping: Logic,
) -> MeanCurrent:
    pgnd = m.pin(f"PGND{n}")
    with m.function("Soft start: peak-mode cycles after every stop, and at each PWM edge"):
        warm = m.counted("start_done", clock=~on, count=N_SOFT_START, reset=~allowed)
        resumed = m.counted("edge_done", clock=~on, count=N_SOFT_PWM, reset=~pwm)
    with m.function("Blanking and mean-current regulation"):
        loop = mean_current_control(
            m,
            m.pin(f"CS{n}").against(pgnd),
            A_V * shared.adim,
            on=on,
            peak_mode=~(warm & resumed),
            reset=~allowed,
            blanking=T_LEB,
            drive_delay=T_DRIVE,
            tau=T_AVERAGE,
            peak_limit=K_PEAK,
        )
        driven = m.delayed("driven", on, GATE_LAG)
    with m.function("Off-time"):
        waited = ramp_timer(m, "off_time", rate, restart=driven, expire=~shared.powered)
        rested = waited & m.held("off_min", ~on, T_OFF_MIN, breaks=1)
    with m.function("Switching latch and gate driver"):
        finished = loop.pulse_done & ~tripping & m.held("on_min", on, T_ON_MIN, breaks=0)
        finished |= m.held("on_max", on, T_ON_MAX, breaks=63)
        # A PWM edge waits for the verdict on the period that it ends, or a trip would leave a runt pulse.
        judged = m.delayed("pwm_judged", pwm, 2 * DUTY_READ)
        m.drive(on, m.latch("cycle", set=rested & judged, reset=finished | ~allowed | ~pwm))
        gate_driver(
            m,
            "driver",
            driven,
            gate=m.pin(f"GATE{n}"),
            supply=m.pin("VCC"),
            ground=pgnd,
            source=Drive.from_edge(I_SOURCE, T_RISE, supply=12),
            sink=Drive.from_edge(I_SINK, T_FALL, supply=12),
        )
    return loop


def _averaged(
    m: Builder, n: int, shared: _Shared, rate: Analog, *, on: Wire, pwm: Logic, allowed: Logic
) -> MeanCurrent:
    pgnd, duty = m.pin(f"PGND{n}"), m.node("duty")
    with m.function("Soft start and mean-current regulation, averaged"):
        m.drive(on, allowed & pwm)
        rate = 1e6 * m.formula("off_rate", clamp(rate, 1e3, 1 / T_OFF_MIN) / 1e6)
        hertz = 1e6 * m.formula("mhz", (1 - duty) * rate / 1e6)
        warm = cycles(m, "start_done", hertz, N_SOFT_START, during=on, reset=~allowed)
        resumed = cycles(m, "edge_done", hertz, N_SOFT_PWM, during=on, reset=~pwm)
        shortest, longest = (time * rate / (1 + time * rate) for time in (T_ON_MIN, T_ON_MAX))
        return mean_current_modulator(
            m,
            duty,
            A_V * shared.adim,
            gate=m.pin(f"GATE{n}"),
            cs=m.pin(f"CS{n}").against(pgnd),
            ground=pgnd,
            enabled=on,
            peak_mode=~(warm & resumed) & ~m.steady,
            reset=~allowed,
            limits=(shortest, longest),
            sensing_share=duty - T_LEB * hertz,
            tau=T_AVERAGE,
            peak_limit=K_PEAK,
        )


def _over_duty(m: Builder, pwm: Logic, shared: _Shared) -> Logic:
    """High while the PWM duty is too long. The integral of PWM - limit over a period is then positive."""
    watching = m.logic("watching", shared.limit_duty)
    high = m.logic("watched_high", pwm & watching)
    limit = D_OD2 + (D_OD1 - D_OD2) * m.level("use_od1", shared.use_od1)
    surplus = m.level("watched_high", high) - limit
    # The sum is read a little after the edge, when the edge's own time point has brought it up to date.
    period_end = m.delayed("period_end", high, DUTY_READ)
    clear = rising_edge(m, "duty_clear", period_end, 200e-9) | ~watching
    excess = m.positive("excess", integrator(m, "duty_sum", surplus, 1e-3, reset=clear) - 1e-5)
    too_long = m.flip_flop("too_long", data=excess, clock=period_end, reset=(~high & ~excess) | ~watching)
    stuck = m.held("stuck_high", high, T_OD_LEVEL, breaks=8191)
    return retrying(m, "over_duty", too_long | stuck, T_OD, reset=~watching)


_LOW_VOLTAGE, _HIGH_VOLTAGE = (-0.3, 5.0), (-0.3, 20.0)

CHIP = Chip(
    name="MAP3612",
    summary="Two-channel constant-off-time buck controller with mean-current regulation",
    pins=(
        Pin("VCC", "supply", "Supply, 8.5 to 18 V", _HIGH_VOLTAGE),
        Pin("GND", "ground", "Signal ground"),
        Pin("ADIM", "input", "Sets the current of both channels, 0.5 to 3 V", _LOW_VOLTAGE),
        Pin("MODE", "input", "High turns over-duty protection off", _HIGH_VOLTAGE),
        Pin("SEL", "input", "Over-duty limit: high for 57 %, low for 37 %", _HIGH_VOLTAGE),
        Pin("FLT", "output", "High after a drain-source short", _LOW_VOLTAGE),
        *(
            pin
            for n in (1, 2)
            for pin in (
                Pin(f"PWM{n}", "input", f"Channel {n} runs while high", _HIGH_VOLTAGE),
                Pin(f"TOFF{n}", "passive", f"Resistor to GND sets channel {n}'s off-time", _LOW_VOLTAGE),
                Pin(f"CS{n}", "input", f"Current sense, against PGND{n}", _LOW_VOLTAGE),
                Pin(f"GATE{n}", "output", f"Gate of channel {n}'s MOSFET", _HIGH_VOLTAGE),
                Pin(f"PGND{n}", "ground", f"Power ground of channel {n}"),
            )
        ),
    ),
    ground="GND",
    hottest_junction=150.0,
    packages=(
        Package(
            "SOIC-16",
            "MAP3612",
            (
                *("CS1", "PWM1", "TOFF1", "FLT", "GND", "TOFF2", "PWM2", "CS2"),
                *("PGND2", "GATE2", "MODE", "SEL", "VCC", "ADIM", "GATE1", "PGND1"),
            ),
            theta_ja=65.1,
        ),
    ),
    parameters=parameters_in(globals()),
    build=_build,
    symbol=SymbolLayout(
        left=(("ADIM", "MODE", "SEL"), ("PWM1", "TOFF1"), ("PWM2", "TOFF2")),
        right=(("FLT",), ("GATE1", "CS1"), ("GATE2", "CS2")),
    ),
    sections=(
        Section(
            "USE_CH2",
            "channel 2. Ground PWM2, CS2 and PGND2, and leave GATE2 open",
            unused(grounded="pwm2 cs2 pgnd2", open="gate2"),
        ),
        Section("USE_OVER_DUTY", "over-duty protection. Tie MODE high", Ties(driven={"mode": (5.0, 5.0)})),
    ),
    averaging=Averaging(
        switches.constant_off_time,
        pins={f"GATE{n}": f"The duty of channel {n}; 1 V is 100 %" for n in (1, 2)}
        | {f"CS{n}": f"The peak of the sensed current, against PGND{n}" for n in (1, 2)},
        left_out=("a change of the off-time during a run: the switch has its own T_OFF",),
    ),
    notes=(
        "MODE low or floating turns over-duty protection on, and PWM held high then stops the channel "
        "after 100 ms. Tie MODE high for full brightness.",
    ),
    modelled=(
        "under-voltage lockout, quiescent current, gate drivers fed from VCC",
        "mean-current regulation, off-time from the resistor, blanking, on-time and off-time limits",
        "analog and PWM dimming, soft start",
        "short-circuit protection with restart, the three drain-source short tests, FLT",
        "both over-duty modes",
    ),
    not_modelled=(
        "drift with temperature, and the longest on-time's fall with ADIM: the curves were not available",
        "damage beyond the absolute maximum ratings, ESD clamps, pin capacitance, noise",
        "the supply current that the TOFF and FLT pins deliver",
    ),
)
