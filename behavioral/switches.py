"""Averaged switches. One stands in for a converter's MOSFET and diode, beside a chip's averaged model.

The pair carries the inductor's mean current I. The MOSFET takes a share u of it, which is the duty in
continuous conduction and larger in discontinuous, and the voltages across the two balance:

    u (v_mosfet - R_ON I) = (1 - u) (v_diode + V_DIODE + R_DIODE I)
"""

import math
from collections.abc import Callable

from behavioral.blocks.analog import low_pass
from behavioral.blocks.averaged import HERTZ_A_VOLT, ON_TIME_A_VOLT, SHARE_AMPERES
from behavioral.builder import Builder
from behavioral.chip import Chip, Package, Pin
from behavioral.ratings import Assumption
from behavioral.signals import Analog, Node, Value, acos, clamp, maximum, minimum, sin, sqrt

L = Assumption("L", 100e-6, unit="H", why="The stage's inductor; a SEPIC's two in parallel.")
R_ON = Assumption("R_ON", 0.3, unit="ohm", why="The MOSFET and the sense resistor, in series.")
V_DIODE = Assumption("V_DIODE", 0.45, unit="V", why="The diode's drop, without that of R_DIODE.")
R_DIODE = Assumption("R_DIODE", 0.1, unit="ohm", why="The diode's slope resistance.")
F_SW = Assumption("F_SW", 200e3, unit="Hz", why="The frequency that the chip is set to.")
T_LAG = Assumption("T_LAG", 150e-9, unit="s", why="From CS meeting its threshold until the MOSFET is off.")
Q_LOST = Assumption("Q_LOST", 0, unit="C", signed=True, why="The charge that the diode misses in the edges.")
C_SLOPE = Assumption("C_SLOPE", 200e-12, unit="F", why="The slope network's capacitor.")
R_SLOPE = Assumption("R_SLOPE", 600, unit="ohm", why="The chip's switch that empties that capacitor.")
T_OFF = Assumption("T_OFF", 5e-6, unit="s", why="The off-time that the chip is set to.")
C_DRAIN = Assumption("C_DRAIN", 130e-12, unit="F", why="All the capacitance on the drain.")
T_VALLEY = Assumption("T_VALLEY", 520e-9, unit="s", why="From the chip's zero-current detection to turn-on.")
T_TIMEOUT = Assumption("T_TIMEOUT", 25e-6, unit="s", why="The chip's longest off-time.")

_PINS = (
    Pin("DRAIN", "passive", "The MOSFET's drain"),
    Pin("GATE", "input", "To the chip's GATE, with nothing else on it"),
    Pin("SOURCE", "output", "To the sense resistor; it gives the peak of each pulse"),
    Pin("ANODE", "passive", "The diode's anode"),
    Pin("CATHODE", "passive", "The diode's cathode"),
    Pin("FAR", "input", "The far end of the inductor that is on DRAIN"),
    Pin("GND", "ground", "The grounded end of the sense resistor"),
)
_LEAST = 1e-4  # amperes; it keeps a ratio of two currents finite
_LAG = 20e-9
_FAINT = 5e-3  # a pulse shorter than this, in GATE's volts, fades to none
_DETECTION = 0.2  # radians of the ring, in which the drain falls the few volts that ZCD needs


def conducted(
    m: Builder,
    amperes: Node,
    *,
    duty: Analog,
    light: Analog,
    volts: tuple[Analog, Analog],
    ohms: tuple[Analog, Analog],
    least: Value = 0.0,
) -> Analog:
    """Puts the inductor's current on `amperes`, and returns the share of it that the first switch takes.

    `volts` and `ohms` are of the two switches. `light` is the first one's mean current if the inductor empties.
    """
    # The lag lets a shorter step cure a failed iteration, which it cannot in a loop without a capacitor.
    share = low_pass(
        m, "share", m.formula("share_aim", clamp(light / (maximum(amperes, 0) + _LEAST), duty, 1)), _LAG
    )
    drive = share * volts[0] - (1 - share) * volts[1]
    flowing = m.formula(
        "flowing", maximum(drive / (ohms[1] + clamp(share, 0, 1) * (ohms[0] - ohms[1])), least)
    )
    m.current("amperes_in", m.ground, amperes, flowing)
    m.resistor("amperes_r", amperes, m.ground, 1.0)
    return share


def _connect(m: Builder, amperes: Node, duty: Analog, light: Analog, diverted: Value = 0.0) -> None:
    drain, anode, cathode = m.pin("DRAIN"), m.pin("ANODE"), m.pin("CATHODE")
    volts = drain, cathode.against(anode) + V_DIODE
    share = conducted(m, amperes, duty=duty, light=light, volts=volts, ohms=(R_ON, R_DIODE))
    through = m.formula("through", share * amperes + diverted)
    m.current("mosfet", drain, m.ground, through)
    m.current("diode", anode, cathode, amperes - through)


def _begin(m: Builder, longest: float) -> tuple[Node, Analog, Analog, Analog]:
    """The node for the current, GATE's voltage, whether there are pulses, and the current's slope in one."""
    amperes, pulse = m.node("amperes"), m.formula("pulse", clamp(m.pin("GATE"), 0, longest))
    rising = m.formula("rising", maximum(m.pin("FAR") - R_ON * amperes, 1e-3))
    return amperes, pulse, minimum(pulse / _FAINT, 1), rising


def _report(m: Builder, on: Analog, mean: Analog, peak: Analog) -> None:
    m.current("sensed", m.ground, m.pin("SOURCE"), m.formula("peak", on * peak))
    share = m.formula("mean_share", on * mean / maximum(peak, _LEAST))
    m.current("gate_report", m.pin("GATE"), m.ground, SHARE_AMPERES * share)


def _fixed_frequency(m: Builder) -> Analog:
    with m.function("Fixed frequency. SOURCE has the current at which the chip ends the pulse"):
        amperes, duty, on, rising = _begin(m, 1.0)
        half = m.formula("half_ripple", rising * duty / (2 * L * F_SW))
        _connect(m, amperes, duty, half * duty, on * Q_LOST * F_SW * clamp(amperes / 0.05, 0, 1))
        seen = maximum(maximum(amperes, half) + half - rising * T_LAG / L, 0)
        m.current("sensed", m.ground, m.pin("SOURCE"), m.formula("peak", on * seen))
    return duty


def _with_slope_network(m: Builder) -> None:
    duty = _fixed_frequency(m)
    with m.function("The slope capacitor, emptied in each period, is a resistor"):
        cs, source = m.pin("CS"), m.pin("SOURCE")
        ohms = R_SLOPE + duty / (F_SW * C_SLOPE)
        m.current("slope", cs, source, m.formula("slope_ma", 1e3 * cs.against(source) / ohms) / 1e3)


def _constant_off_time(m: Builder) -> None:
    with m.function("Constant off-time"):
        amperes, duty, on, rising = _begin(m, 0.99)
        half = m.formula("half_ripple", rising * T_OFF * duty / (1 - duty) / (2 * L))
        _connect(m, amperes, duty, half * duty)
        _report(m, on, maximum(amperes, half), maximum(amperes, half) + half)


def _quasi_resonant(m: Builder) -> None:
    amperes, pulse, on, rising = _begin(m, 10.0)
    # Divisors are bounded where they are used: between iterations a node can hold anything.
    rising, falling = maximum(rising, 1e-3), maximum(m.pin("CATHODE").against(m.pin("FAR")) + V_DIODE, 0.1)
    radian, impedance = sqrt(L * C_DRAIN), sqrt(L / C_DRAIN)
    angle = T_VALLEY / radian + _DETECTION
    with m.function("The ring before turn-on. If it reaches ground, the body diode holds it there"):
        free = m.formula("free", minimum(angle, acos(clamp(-rising / falling, -0.9999, 0))))
        bottom = m.formula("bottom", -falling / impedance * sin(free))
        held = m.formula("held", minimum(bottom + rising / impedance * (angle - free), 0))
        start = m.formula("start", held - minimum(rising, falling) / impedance * sin(maximum(angle, math.pi)))
        drain = maximum(rising + falling * sin(angle + math.pi / 2), 0)
        ring_charge = C_DRAIN * drain + (held * held - bottom * bottom) * L / (2 * rising)
    with m.function("The pulse, the drain's rise and the diode's time; in microseconds"):
        on_time = pulse * ON_TIME_A_VOLT
        half = m.formula("half_ripple", rising * on_time / (2 * L))
        peak = maximum(m.formula("top", start + 2 * half), 0.01)
        gained = (rising * rising - falling * falling) * C_DRAIN / L
        handed = m.formula("handed", sqrt(maximum(peak * peak + gained, 1e-6)))
        emptying = m.formula("emptying", 1e6 * minimum(handed * L / falling, T_TIMEOUT)) / 1e6
        off_time = C_DRAIN * (rising + falling) / peak + emptying + angle * radian
        period = m.formula("period", 1e6 * (on_time + minimum(off_time, T_TIMEOUT))) / 1e6
        period = maximum(period, T_VALLEY)
    with m.function("The mean current of such a cycle"):
        charge = (start + half) * on_time + handed * emptying / 2 + ring_charge
        mean = m.formula("cycle_mean", on * maximum(charge, 0) / period)
        _connect(m, amperes, on_time / period, mean * falling / (rising + falling))
        middle = maximum(amperes, start + half)
        _report(m, on, middle, middle + half)
        hertz = m.formula("mhz", 1 / (period * HERTZ_A_VOLT))
        m.current("zcd_output", m.ground, m.pin("ZCD"), hertz - m.pin("ZCD"))


def _switch(
    build: Callable[[Builder], object], parameters: tuple[Assumption, ...], *pins: Pin
) -> Callable[[str], Chip]:
    def named(part: str) -> Chip:
        name, all_pins = f"{part}_SWITCH", (*_PINS, *pins)
        return Chip(
            name=name,
            summary="the MOSFET and the diode, averaged",
            pins=all_pins,
            ground="GND",
            packages=(Package("switch", name, tuple(pin.name for pin in all_pins), theta_ja=0),),
            parameters=(L, R_ON, V_DIODE, R_DIODE, *parameters),
            build=build,
            modelled=(),
            not_modelled=(),
        )

    return named


fixed_frequency = _switch(_fixed_frequency, (F_SW, T_LAG, Q_LOST))
with_slope_network = _switch(
    _with_slope_network,
    (F_SW, T_LAG, Q_LOST, C_SLOPE, R_SLOPE),
    Pin("CS", "passive", "The chip's CS; on SOURCE if there is no slope network"),
)
constant_off_time = _switch(_constant_off_time, (T_OFF,))
quasi_resonant = _switch(
    _quasi_resonant,
    (C_DRAIN, T_VALLEY, T_TIMEOUT),
    Pin("ZCD", "output", "To the chip's ZCD; 1 V a megahertz"),
)
