"""Current sinks for LED strings that share one boost, with the headroom and the faults that they report."""

from collections.abc import Sequence
from dataclasses import dataclass

from behavioral.blocks.averaged import AveragedClock
from behavioral.blocks.oscillator import Clock
from behavioral.blocks.sensing import schmitt
from behavioral.builder import Builder
from behavioral.ratings import Parameter
from behavioral.signals import LOW, Analog, Logic, Node, Value, all_of, any_of, minimum

_PIN_CAPACITANCE = 50e-12
_TURN_ON = 200e-9  # a sink's rise time
_SETTLING = 1e-6  # from turn-on until a pin's voltage says anything about its string
_IGNORED = 100.0  # added to a dropped string's voltage, so that it is never the lowest


def current_sink(
    m: Builder, name: str, pin: Node, ground: Node, amperes: Analog, *, on: Logic, ohms: Value
) -> Analog:
    """Draws `amperes` while `on`, or what `ohms` passes if the pin is too low for that. Returns its dissipation."""
    inner = m.node(f"{name}_inner")
    m.capacitor(f"{name}_c", pin, ground, _PIN_CAPACITANCE)
    m.resistor(f"{name}_r", pin, inner, ohms)
    m.current(name, inner, ground, m.level(f"{name}_on", on, rise=_TURN_ON) * amperes)
    m.diode(f"{name}_saturated", ground, inner, 1e-3)
    return pin.against(ground) * (pin.against(inner) / ohms)


def lowest(m: Builder, name: str, voltages: Sequence[Analog], ignored: Sequence[Logic]) -> Analog:
    """The lowest of the voltages that are not ignored; very high if all of them are."""
    candidates = [
        value + _IGNORED * m.level(f"{name}_ignore{n}", ignore)
        for n, (value, ignore) in enumerate(zip(voltages, ignored, strict=True), 1)
    ]
    result = candidates[0]
    for n, candidate in enumerate(candidates[1:], 2):
        result = m.signal(f"{name}_of{n}", minimum(result, candidate))
    return result


@dataclass(frozen=True)
class OpenTest:
    """A string is dropped if its pin is under `level` while `now`: when the output is at its over-voltage limit."""

    level: Value
    now: Logic
    unused_now: Logic = LOW  # a pin that is under the level while this is high is not in use


@dataclass(frozen=True)
class ShortTest:
    """A string is dropped once its pin has been over `level` for `cycles` ticks. Dark time does not count.

    The test is off from the lowest pin rising past `mask[0]` until it falls under `mask[1]`: then the output
    is too high, and no string is short.
    """

    level: Value
    clock: Clock | AveragedClock
    cycles: Parameter
    mask: tuple[Value, Value]


@dataclass(frozen=True)
class Strings:
    lowest: Analog  # the headroom of the strings that are still in use
    watts: Analog
    faulty: Logic  # a string has been dropped as open or short
    all_open: Logic


def led_strings(
    m: Builder,
    pins: Sequence[Node],
    ground: Node,
    amperes: Analog,
    *,
    ohms: Value,
    lit: Logic,
    reset: Logic,
    opens: OpenTest,
    shorts: ShortTest,
) -> Strings:
    """A sink on each pin. A dropped string stays off, and out of the headroom, until `reset`."""
    voltages = [pin.against(ground) for pin in pins]
    dropped = [m.forward(f"string{n}_dropped") for n in range(1, len(pins) + 1)]
    headroom = lowest(m, "headroom", voltages, dropped)
    masked = schmitt(m, "all_high", headroom, rising=shorts.mask[0], falling=shorts.mask[1], within=0.05)
    valid = m.held("lit_settled", lit, _SETTLING, breaks=1)
    watts, opened, shorted = [], [], []
    for n, (pin, volts, out) in enumerate(zip(pins, voltages, dropped, strict=True), 1):
        with m.function(f"String {n}: its sink, and its open and short tests", prefix=f"string{n}"):
            watts.append(current_sink(m, "sink", pin, ground, amperes, on=lit & ~out, ohms=ohms))
            # Both tests are read on other events' time points, so their comparators need none of their own.
            low = m.positive("low", opens.level - volts, locate=False)
            high = m.positive("high", volts - shorts.level, locate=False) & ~masked
            unused = m.latch("unused", set=low & opens.unused_now, reset=reset)
            opened.append(m.latch("open", set=low & opens.now & valid & ~unused, reset=reset))
            counted = shorts.clock.counted(
                m, "short_count", shorts.cycles, during=valid & ~out, reset=(valid & ~high) | reset
            )
            shorted.append(m.latch("short", set=counted, reset=reset))
            m.drive(out, unused | opened[-1] | shorted[-1])
    return Strings(headroom, sum(watts[1:], watts[0]), any_of(*opened, *shorted), all_of(*opened))
