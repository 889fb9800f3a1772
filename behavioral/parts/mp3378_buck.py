"""The MP3378's synchronous buck. Its pins are read against AGND, and its switches return to GND2."""

import math

from behavioral.blocks.analog import integrator, low_pass
from behavioral.blocks.averaged import modulate
from behavioral.blocks.current_mode import peak_current_control
from behavioral.blocks.oscillator import Clock, oscillator
from behavioral.blocks.power import supply_current
from behavioral.blocks.sensing import above, schmitt
from behavioral.blocks.supply import regulator
from behavioral.blocks.thermal import overheated
from behavioral.blocks.timing import one_shot, rising_edge
from behavioral.builder import Builder
from behavioral.ratings import Assumption, Rating, parameters_in
from behavioral.signals import Analog, Logic, Node, analog, clamp, maximum, minimum
from behavioral.switches import conducted

I_Q2 = Rating("I_Q2", 200e-6, min=150e-6, max=250e-6, unit="A", source="Buck: supply current at rest")
V_IN2_UVLO = Rating("V_IN2_UVLO", 3.9, min=3.7, max=4.1, unit="V", source="Buck: lockout, rising")
V_IN2_HYS = Rating("V_IN2_HYS", 0.65, min=0.55, max=0.75, unit="V", source="Buck: lockout hysteresis")
V_CC2 = Rating("V_CC2", 4.9, min=4.65, max=5.15, unit="V", source="Buck: regulator")
K_VCC2_LOAD = Rating("K_VCC2_LOAD", 0.01, max=0.03, unit="", source="Buck: the regulator's sag at 5 mA")
R_HS = Rating("R_HS", 0.144, unit="ohm", source="Buck: high-side switch")
R_LS = Rating("R_LS", 0.058, unit="ohm", source="Buck: low-side switch")
I_LIMIT = Rating("I_LIMIT", 6.0, min=4.8, max=7.2, unit="A", source="Buck: current limit at 40 % duty")
F_SW2 = Rating("F_SW2", 235e3, min=190e3, max=280e3, unit="Hz", source="Buck: oscillator")
K_FOLDBACK = Rating("K_FOLDBACK", 0.5, unit="", source="Buck: folded-back frequency over F_SW2")
V_FOLDBACK = Rating("V_FOLDBACK", 0.4, unit="V", source="Buck: FB level of the foldback")
D_MAX2 = Rating("D_MAX2", 0.95, min=0.9, unit="", source="Buck: longest duty")
T_ON_MIN2 = Rating("T_ON_MIN2", 90e-9, unit="s", source="Buck: shortest on-time")
V_FB = Rating("V_FB", 0.791, min=0.779, max=0.803, unit="V", source="Buck: feedback voltage")
I_FB = Rating("I_FB", 10e-9, max=50e-9, unit="A", source="Buck: feedback current at 820 mV")
T_SS2 = Rating("T_SS2", 1.5e-3, min=0.8e-3, max=2.2e-3, unit="s", source="Buck: soft start, 10 to 90 %")
I_AAM = Rating("I_AAM", 6.2e-6, min=5.6e-6, max=6.8e-6, unit="A", source="Buck: AAM source current")
K_UV = Rating("K_UV", 0.5, unit="", source="Buck: FB level of the hiccup, over V_FB")
T_SD2 = Rating("T_SD2", 150, unit="degC", source="Buck: thermal shutdown")
T_SD2_HYS = Rating("T_SD2_HYS", 20, unit="degC", source="Buck: thermal hysteresis")
V_BST = Rating("V_BST", 5.0, unit="V", source="Buck: bootstrap regulator")
V_BST_UVLO = Rating("V_BST_UVLO", 2.2, unit="V", source="Buck: bootstrap lockout, rising")
V_BST_HYS = Rating("V_BST_HYS", 0.15, unit="V", source="Buck: bootstrap lockout hysteresis")

_NETWORK = "The buck's compensation is not given; this suits the sheet's T network with 22 to 100 uF."
_POWER = "Not given; usual for integrated switches of this size."
V_SYNC = Assumption("V_SYNC", 1.2, min=0.6, max=1.8, unit="V", why="Midway between the logic levels.")
R_COMP2 = Assumption("R_COMP2", 400e3, unit="ohm", why=_NETWORK)
C_COMP2 = Assumption("C_COMP2", 50e-12, unit="F", why=_NETWORK)
C_POLE2 = Assumption("C_POLE2", 1e-12, unit="F", why=_NETWORK)
F_AMP2 = Assumption("F_AMP2", 2e6, unit="Hz", why="The amplifier's gain-bandwidth product is not given.")
G_CS2 = Assumption("G_CS2", 3.0, unit="A/V", why=_NETWORK)
V_ZERO2 = Assumption("V_ZERO2", 0.2, unit="V", why="The buck's COMP level for no current; it scales AAM.")
I_SLOPE2 = Assumption("I_SLOPE2", 1.5, unit="A", why="The ramp in a period; enough for 5 V with 10 uH.")
V_CCM = Assumption("V_CCM", 2.0, unit="V", why="AAM counts as high from just under COMP's ceiling.")
T_HICCUP = Assumption("T_HICCUP", 6e-3, unit="s", why="Not given; about three soft starts.")
T_DEAD = Assumption("T_DEAD", 15e-9, unit="s", why=_POWER)
V_BODY = Assumption("V_BODY", 0.7, unit="V", why=_POWER)
C_SW = Assumption("C_SW", 150e-12, unit="F", why=_POWER)
I_BST = Assumption("I_BST", 1e-3, unit="A", why="The high-side driver's load while on, for its gate charge.")
I_VCC2_LIMIT = Assumption("I_VCC2_LIMIT", 30e-3, unit="A", why="Not given; well above the 5 mA test load.")
V_DROPOUT2 = Assumption("V_DROPOUT2", 0.1, unit="V", why="VCC2 is in regulation from an input of 5 V.")

PARAMETERS = parameters_in(globals())

L_BUCK = Assumption("L_BUCK", 10e-6, unit="H", why="The buck's inductor: set it to yours.")  # averaged only

LIMIT_DUTY = 0.4  # at which the sheet gives the current limit
SOFT_START = 1 / 0.8  # the whole ramp over its 10 to 90 % time
_DELAY = 35e-9  # from the current's crossing to turn-off
_UNFILTERED = 16e-9  # what is left of that, edges included, if the current was over its threshold all along
_SETTLING = 60e-9  # the low-side switch is on at least this long before its current is read
_BODY_OHMS, _BST_OHMS, _BST_DIODE, _BST_LEAK = 0.03, 20.0, 0.5, 1e6
_FB_CLAMP = 0.25
_SW_SMOOTHING, _BOUNDLESS = 20e-6, 100.0  # averaged: SW stands in for the output, and amperes that none has
_DAMPING = 2e3  # in series with a second C_SW: the switches' own loss, which ends an idle node's ringing


def buck(m: Builder, junction: Node) -> Analog:
    """Returns its dissipation."""
    agnd = m.pin("AGND")
    fb, aam = (m.pin(name).against(agnd) for name in ("FB", "AAM"))
    with m.function("Regulator, lockout and thermal shutdown"):
        supply_watts, powered = _supply(m)
        hot = overheated(m, "too_hot", junction, shutdown=T_SD2, hysteresis=T_SD2_HYS)
        paused = m.forward("paused")
        running = m.logic("running", powered & ~hot & ~paused)
    with m.function("Soft start, and the error amplifier with its network back to FB"):
        ceiling = V_ZERO2 + (I_LIMIT + LIMIT_DUTY * I_SLOPE2) / G_CS2
        comp = _amplifier(m, fb, running, ceiling)
        risen = m.held("risen", running, SOFT_START * T_SS2, breaks=7)
        ccm = m.positive("aam_high", aam - V_CCM, locate=False)
        forced = m.logic("forced", ccm & risen)
        full = m.positive("comp_full", comp - 0.99 * ceiling, locate=False)
    limiting: Logic
    if m.averaged:
        switch_watts, limiting = _averaged(m, fb, comp, running=running, forced=forced), full
    else:
        switch_watts, limiting = _switching(
            m, comp, powered=powered, running=running, ccm=ccm, forced=forced, full=full
        )
    with m.function("Hiccup: at the current limit with FB low, once soft start is over"):
        collapsed = m.positive("collapsed", K_UV * V_FB - fb, locate=False)
        m.drive(paused, one_shot(m, "hiccup", limiting & collapsed & risen, T_HICCUP, reset=~powered))
    return supply_watts + switch_watts


def _switching(
    m: Builder, comp: Node, *, powered: Logic, running: Logic, ccm: Logic, forced: Logic, full: Logic
) -> tuple[Analog, Logic]:
    """Returns the switches' dissipation, and whether the last pulse ended at the current limit."""
    fb, aam = (m.pin(name).against(m.pin("AGND")) for name in ("FB", "AAM"))
    with m.function("AAM: the clock stops after any period that ends with COMP under the AAM pin"):
        wanted = above(m, "over_zero", comp, V_ZERO2, within=0.01) & (
            ccm | above(m, "over_aam", comp, aam, within=2e-3)
        )
        clock = _clock(m, fb, running, m.logic("wanted", wanted | forced))
    with m.function("Peak-current control. COMP's ceiling is the current limit"):
        high_amperes, charged = m.node("high_amperes"), m.forward("charged")
        on = peak_current_control(
            m,
            high_amperes / G_CS2,
            comp - V_ZERO2 - I_SLOPE2 / G_CS2 * clock.ramp,
            rest=clock.rest,
            enabled=running & charged,
            blanking=T_ON_MIN2 + T_DEAD - _UNFILTERED,
            delay=analog(_DELAY),
            within=1e-3,
        ).on
    with m.function("Dead time, both switches with their body diodes, and the zero-current detector"):
        late = m.delayed("on_late", on, T_DEAD)
        high, emptied = m.logic("high_on", on & late), m.forward("emptied")
        # An empty bootstrap capacitor is refilled by a low-side pulse in each period.
        armed = m.latch("armed", set=on | (clock.tick & ~charged), reset=emptied | ~running)
        low = m.logic("low_on", armed & ~on & ~late)
        switch_watts, low_amperes = _switches(m, high, low, high_amperes)
        masked = low_amperes - (1 - m.level("low_on", low)) - 20 * m.level("forced", forced)
        reversing = above(m, "reversing", masked, 0, within=0.01)
        m.drive(emptied, reversing & m.held("low_settled", low, _SETTLING, breaks=1) & ~forced)
    with m.function("Bootstrap regulator and its lockout"):
        m.drive(charged, _bootstrap(m, powered, high))
    return switch_watts, m.flip_flop("limiting", data=full & ~clock.rest & charged, clock=~on, reset=~running)


def _averaged(m: Builder, fb: Node, comp: Node, *, running: Logic, forced: Logic) -> Analog:
    """Returns the switches' dissipation."""
    vin, sw, pgnd = (m.pin(name) for name in ("VIN2", "SW", "GND2"))
    with m.function("Peak-current control and both switches, averaged"):
        amperes, pulse, upper, lower = m.node("amperes"), m.node("duty"), vin.against(sw), sw.against(pgnd)
        folded = m.positive("folded", V_FOLDBACK - fb, locate=False) & running & ~m.steady
        hertz = F_SW2 * (1 - (1 - K_FOLDBACK) * m.level("slow", folded))
        rising = maximum(low_pass(m, "rising", upper, _SW_SMOOTHING), 1e-3)
        half = m.formula("half_ripple", rising * pulse / (2 * L_BUCK * hertz))
        reversible = m.level("reversible", forced & running)
        peak = maximum(amperes, half - _BOUNDLESS * reversible) + half
        margin = comp - V_ZERO2 - (I_SLOPE2 * pulse + peak) / G_CS2
        duty = modulate(m, pulse, margin, enabled=running, limits=(0, D_MAX2))
        share = conducted(
            m,
            amperes,
            duty=duty,
            light=(1 - reversible) * half * duty,
            volts=(upper, lower),
            ohms=(R_HS, R_LS),
            least=-_BOUNDLESS * reversible,
        )
        high = m.formula("high_amperes", share * amperes)
        m.current("high_side", vin, sw, high - maximum(-upper - V_BODY, 0) / _BODY_OHMS)
        m.current("low_side", pgnd, sw, amperes - high)
        m.resistor("sw_leak", sw, pgnd, 1e7)
    return m.formula("switch_watts", upper * high - lower * (amperes - high))


def _supply(m: Builder) -> tuple[Analog, Logic]:
    """The regulator's dissipation, and whether the lockout has released. It watches VCC2."""
    vin, vcc, agnd, aam = (m.pin(name) for name in ("VIN2", "VCC2", "AGND", "AAM"))
    drawn = regulator(
        m,
        "regulator",
        supply=vin,
        out=vcc,
        ground=agnd,
        volts=V_CC2,
        limit=I_VCC2_LIMIT,
        dropout=V_DROPOUT2,
        enable=m.started,
        ohms=K_VCC2_LOAD * V_CC2 / 5e-3,
    )
    supply_current(m, "quiescent", vcc, agnd, I_Q2 - I_AAM - V_BST / _BST_LEAK, knee=2.0)
    supply_current(m, "aam_source", vcc, aam, I_AAM, knee=0.3)
    m.capacitor("aam_c", aam, agnd, 5e-12)
    release = V_IN2_UVLO - V_DROPOUT2
    good = schmitt(m, "vcc_good", vcc.against(agnd), rising=release, falling=release - V_IN2_HYS, within=0.02)
    return vin.against(agnd) * drawn, m.logic("powered", good & m.started)


def _amplifier(m: Builder, fb: Node, running: Logic, ceiling: Analog) -> Node:
    """An operational amplifier, so FB is a virtual ground and the resistors outside set the loop's gain."""
    agnd, full = m.pin("AGND"), m.signal("soft_start_end", 1.1)
    ramp = integrator(
        m, "soft_start", m.level("running", running), SOFT_START * T_SS2, reset=~running, ceiling=full
    )
    # Cut off from FB while stopped; otherwise the operating point is hard to find off node 0.
    comp = integrator(
        m,
        "comp",
        m.level("running", running) * (V_FB * minimum(ramp, 1) - fb),
        1 / (2 * math.pi * F_AMP2),
        reset=~running,
        floor=m.ground,
        ceiling=m.signal("comp_limit", ceiling),
    )
    out, middle = m.node("comp_out"), m.node("comp_zero")
    m.current("comp_buffer", agnd, out, comp)
    m.resistor("comp_buffer_r", out, agnd, 1.0)
    m.resistor("network_r", out, middle, R_COMP2)
    m.capacitor("network_c", middle, fb, C_COMP2)
    m.capacitor("network_pole", out, fb, C_POLE2)
    m.resistor("fb_bias", fb, agnd, 0.82 / I_FB)
    # Emptying COMP pulls FB down through the network, as far as the pin's substrate diode lets it.
    m.current("fb_clamp", agnd, fb, maximum(-fb - _FB_CLAMP, 0) / 1e3)
    return comp


def _clock(m: Builder, fb: Node, running: Logic, wanted: Logic) -> Clock:
    """A low FB slows it, and makes it deaf to SYNC, so that the current cannot run away into a short."""
    folded = m.positive("folded", V_FOLDBACK - fb, locate=False) & running
    sync = above(m, "sync_high", m.pin("SYNC").against(m.pin("AGND")), V_SYNC, within=0.3)
    awake = m.forward("awake")
    clock = oscillator(
        m,
        "clock",
        F_SW2 * (1 - (1 - K_FOLDBACK) * m.level("slow", folded)),
        enable=awake,
        max_duty=D_MAX2 + T_DEAD * F_SW2,
        restart=rising_edge(m, "sync_fell", ~sync) & ~folded,
    )
    m.drive(awake, m.latch("demand", set=wanted, reset=(clock.tick & ~wanted) | ~running))
    return clock


def _switches(m: Builder, high: Logic, low: Logic, high_amperes: Node) -> tuple[Analog, Analog]:
    """Puts the current from VIN2 on `high_amperes`. Returns the dissipation, and the current into GND2."""
    vin, sw, pgnd = (m.pin(name) for name in ("VIN2", "SW", "GND2"))
    upper, lower = vin.against(sw), sw.against(pgnd)

    def flow(name: str, on: Logic, volts: Analog, ohms: Analog) -> Analog:
        return m.level(name, on) * volts / ohms - maximum(-volts - V_BODY, 0) / _BODY_OHMS

    m.current("high_sense", m.ground, high_amperes, flow("high_on", high, upper, R_HS))
    m.resistor("high_sense_r", high_amperes, m.ground, 1.0)
    low_amperes = m.signal("low_amperes", flow("low_on", low, lower, R_LS))
    m.current("high_side", vin, sw, high_amperes)
    m.current("low_side", sw, pgnd, low_amperes)
    lossy = m.node("sw_lossy")
    m.capacitor("sw_c", sw, pgnd, C_SW)
    m.resistor("sw_loss", sw, lossy, _DAMPING)
    m.capacitor("sw_lossy_c", lossy, pgnd, C_SW)
    m.resistor("sw_leak", sw, pgnd, 1e7)
    return upper * high_amperes + lower * low_amperes, low_amperes


def _bootstrap(m: Builder, powered: Logic, high: Logic) -> Logic:
    """High while the floating driver has enough voltage."""
    vin, bst = m.pin("VIN2"), m.pin("BST")
    sw = m.pin("SW")
    volts = bst.against(sw)
    # Off, it aims below zero: an operating point right on the clamp's corner is hard to find.
    wanted = (V_BST + 1) * m.level("powered", powered) - 1
    lacking = minimum(wanted - volts, vin.against(bst) - _BST_DIODE)
    m.current("bst_regulator", vin, bst, clamp(lacking / _BST_OHMS, 0, 1))
    m.current("bst_driver", bst, sw, m.level("high_on", high) * volts * (I_BST / V_BST))
    m.resistor("bst_leak", bst, sw, _BST_LEAK)
    m.capacitor("bst_c", bst, sw, 100e-12)
    return schmitt(m, "bst_good", volts, rising=V_BST_UVLO, falling=V_BST_UVLO - V_BST_HYS, within=0.05)
