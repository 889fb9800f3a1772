"""What an averaged model has in place of its clock, its comparator and its gate driver.

Its GATE pin carries the length of a pulse as a voltage, and its CS pin sees the pulse's peak. The averaged
switch at the other end is in `behavioral.switches`.
"""

from dataclasses import dataclass

from behavioral.blocks.analog import integrator, low_pass
from behavioral.blocks.mean_current import MeanCurrent, half_ripple_limit
from behavioral.blocks.power import programming_pin
from behavioral.blocks.sensing import above
from behavioral.builder import Builder
from behavioral.signals import LOW, Analog, Logic, Node, Value, analog, maximum, minimum

SHARE_AMPERES = 1e-3
"""A switch draws this from GATE, times its current's mean over the pulse, over its peak."""

ON_TIME_A_VOLT, HERTZ_A_VOLT = 10e-6, 1e6

NO_SAMPLING_NOTE = (
    "the current loop's sampling: it never oscillates at half frequency, even without slope compensation, "
    "and .ac shows too little gain and phase above a thirtieth of the switching frequency; "
    "what the ripple on COMP does to the loop gain, which can be a tenth"
)

# The modulator follows within about a microsecond, which is short against any period that these chips have.
_GAIN, _LAG = 10.0, 0.5e-6
_WALL, _LEAK = 1e3, 1e-3
_GATE_OHMS = 0.01


@dataclass(frozen=True)
class AveragedClock:
    """A clock that is only a frequency."""

    hertz: Analog
    running: Logic
    max_duty: Value
    duty: Node  # for `modulate` to drive
    ramp: Analog  # the oscillator's ramp as the pulse ends

    def counted(self, m: Builder, name: str, count: Analog, *, during: Logic, reset: Logic) -> Logic:
        """High once `count` periods have passed while `during`; on average the first is half over."""
        return cycles(m, name, self.hertz, count - 0.5, during=during & self.running, reset=reset)


def cycles(m: Builder, name: str, hertz: Analog, count: Analog, *, during: Logic, reset: Logic) -> Logic:
    """High once `count` periods have passed while `during`, until `reset`. Low in `.op` and `.ac`."""
    reset = m.logic(f"{name}_clear", reset | m.steady | ~m.started)
    rate = m.level(f"{name}_during", during & ~reset) * hertz / count
    passed = integrator(
        m, f"{name}_share", rate * 1e-4, 1e-4, reset=reset, ceiling=m.signal(f"{name}_top", 2)
    )
    return m.latch(name, set=above(m, f"{name}_full", passed, 1, within=2e-3), reset=reset)


def modulate(
    m: Builder, pulse: Node, margin: Analog, *, enabled: Logic, limits: tuple[Value, Value]
) -> Analog:
    """Lengthens `pulse` until the peak leaves no `margin` to its threshold. Returns it, or 0 unless `enabled`.

    lag d(pulse)/dt = gain × margin, between two stiff walls. Newton's method finds an operating point against
    walls, where it would jump to and fro across a clamp.
    """
    on = m.level("modulating", enabled)
    # Several short formulas cost far less than one long one, which ngspice differentiates by every node in it.
    low, high = (
        x if analog(x).constant else m.formula(f"pulse_{name}", analog(x))
        for name, x in zip(("least", "most"), limits, strict=True)
    )
    beyond = maximum(pulse - high, 0) + minimum(pulse - low, 0)
    push = on * (_GAIN * m.formula("margin", margin) - _WALL * beyond) - (1 + _LEAK - on) * pulse
    m.current("pulse_in", m.ground, pulse, m.formula("push", push) / 1e3)
    m.capacitor("pulse_c", pulse, m.ground, _LAG / 1e3)
    return m.formula("pulse_out", on * pulse)


def drive_switch(m: Builder, gate: Node, ground: Node, pulse: Analog) -> Analog:
    """Puts `pulse` on GATE. Returns what the switch reports there: its current's mean over its peak."""
    amperes = programming_pin(m, "gate_output", gate.against(ground), pulse, ohms=_GATE_OHMS)
    return m.signal("mean_share", amperes / SHARE_AMPERES)


def mean_current_modulator(
    m: Builder,
    pulse: Node,
    reference: Analog,
    *,
    gate: Node,
    cs: Node,
    ground: Node,
    enabled: Logic,
    peak_mode: Logic,
    reset: Logic,
    limits: tuple[Value, Value],
    sensing_share: Analog,
    tau: Analog,
    peak_limit: Value,
) -> MeanCurrent:
    """`mean_current_control`, averaged. Its integrator works for the `sensing_share` of each period."""
    error = m.node("mean_error")
    half_ripple = integrator(
        m,
        "half_ripple",
        error,
        tau,
        reset=reset,
        floor=m.ground,
        ceiling=half_ripple_limit(m, reference, peak_limit),
    )
    averaging = m.level("averaging", enabled & ~peak_mode)
    margin = reference + averaging * half_ripple - cs
    share = drive_switch(m, gate, ground, modulate(m, pulse, margin, enabled=enabled, limits=limits))
    # The leak gives the integrator an operating point while it holds; it is a millionth of the loop's gain.
    weighted = averaging * maximum(sensing_share, 0.01) * (reference - share * cs) - 1e-6 * half_ripple
    m.current("mean_error_in", m.ground, error, m.formula("mean_lack", analog(weighted)))
    m.resistor("mean_error_r", error, m.ground, 1.0)
    return MeanCurrent(LOW, enabled, enabled, cs, low_pass(m, "cs_smooth", cs, 100e-9))
