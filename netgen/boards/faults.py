"""Contacts that make a design's faults happen. A fault that the design does not use leaves no trace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, TypeAlias

from netgen.circuit.components import GROUND, Circuit, FaultSite, Pwl
from netgen.design.devices import Led
from netgen.design.schema import Design, Event

_CLOSED, _OPEN = 100.0, 1e-9  # siemens
TRANSITION = 200e-9


Reach: TypeAlias = Literal["string", "converter", "chip"]
"""What a protection switches off, by the sheet."""


@dataclass(frozen=True)
class Fault:
    description: str  # completes "At 3 ms, ...", with {} for the channel's or string's number
    table: str = "channel"  # the key that says where; empty if it can be in one place only
    at_risk: tuple[
        tuple[str, Literal["voltage", "peak"]], ...
    ] = ()  # references, with {} for the converter's number
    answers: Mapping[str, Reach] = field(default_factory=dict)  # the protections that the sheet has for it
    required: bool = False  # the sheet says that the chip itself stops it
    in_string: bool = False  # it leaves a string itself faulty
    at_power_up: bool = (
        False  # the chip's test finds it if it is there from the start, and not in time if it comes later
    )


@dataclass(frozen=True)
class FaultDoubt:
    """Why a board may not survive a fault that the chip is meant to stop."""

    fault: str
    checks: tuple[str, ...]  # that then fail, beside the fault's own
    text: str  # with what to do


STAGE_FAULTS = {
    "led_open": Fault("the LED string of channel {} opens", at_risk=(("Cout{}", "voltage"),), in_string=True),
    "led_short": Fault("LEDs of channel {} are shorted", at_risk=(("Q{}", "peak"),), in_string=True),
    "inductor_short": Fault("the inductor of channel {} is shorted", at_risk=(("Q{}", "peak"),)),
    "diode_short": Fault("the diode of channel {} is shorted", at_risk=(("Q{}", "peak"),)),
    "ds_short": Fault("the MOSFET of channel {} is shorted from drain to source", at_risk=(("L{}", "peak"),)),
    "rcs_open": Fault("the sense resistor of channel {} opens", at_risk=(("Q{}", "voltage"),)),
    "rcs_short": Fault(
        "the sense resistor of channel {} is shorted", at_risk=(("Q{}", "peak"), ("Cout{}", "voltage"))
    ),
}


def answered(
    faults: Mapping[str, Fault], names: str, answers: Mapping[str, Reach], *, required: bool = True
) -> dict[str, Fault]:
    """The faults of these names, with the protections that a chip has for them."""
    return {name: replace(faults[name], answers=answers, required=required) for name in names.split()}


@dataclass(frozen=True)
class LiveContact:
    """A linear element whose gain a controller's fault changes. It costs next to nothing while it is not used."""

    fault: str
    where: int
    before: float
    after: float
    leds: int = (
        0  # of a string; the element then stands for a short of some of them if `before` is 0, or of all
    )

    def gain(self, active: Sequence[Event]) -> float:
        counts = [e.count or self.leds for e in active if (e.fault, e.where) == (self.fault, self.where)]
        if not self.before:
            return -max((count for count in counts if count < self.leds), default=0) / self.leds
        return self.after if self.leds in counts else self.before


@dataclass(frozen=True)
class Faults:
    """The faults of one channel or string."""

    circuit: Circuit
    design: Design
    where: int = 1

    def short(self, fault: str, a: str, b: str, part: str = "") -> None:
        """`part` is the reference of the part that fails short, if one does. Its first terminal is on `a`."""
        self.circuit.sites.append(FaultSite("short", fault, self.where, part, (a, b)))
        if part:
            self.circuit.casualties[fault, self.where] = part
        if self.circuit.live:
            self._live(LiveContact(fault, self.where, _OPEN, _CLOSED), a, b, part)
        else:
            self._contact(f"{fault}{self.where}", self._events(fault), a, b, _OPEN, _CLOSED, part)

    def opening(self, fault: str, net: str, part: str) -> str:
        """Returns the net to connect `part` to in place of `net`; the fault breaks the way between them."""
        self.circuit.sites.append(FaultSite("open", fault, self.where, part))
        with self.circuit.owned_by(part):
            return self._opening(fault, net)

    def _opening(self, fault: str, net: str) -> str:
        name = f"{fault}{self.where}"
        if self.circuit.live:
            self._live(LiveContact(fault, self.where, _CLOSED * 10, _OPEN), net, f"{name}_end")
        elif events := self._events(fault):
            self._contact(name, events, net, f"{name}_end", _CLOSED * 10, _OPEN)
        else:
            return net
        return f"{name}_end"

    def string(self, led: Led, anode: str, cathode: str, *, sense_shorts: bool = False) -> None:
        """An LED string with its faults. Its current is saved as `iled<n>`.

        A short of the whole string bypasses that, unless `sense_shorts`, where it is a sink's current too.
        """
        self.circuit.sites.append(FaultSite("short", "led_short", self.where, f"LED{self.where}"))
        with self.circuit.owned_by(f"LED{self.where}"):
            self._string(led, anode, cathode, sense_shorts)

    def _string(self, led: Led, anode: str, cathode: str, sense_shorts: bool) -> None:
        n, shorts = self.where, self._events("led_short")
        counts = sorted({event.count or led.count for event in shorts} | {led.count}, reverse=True)
        anode = self.opening("led_open", anode, f"LED{n}")
        taps = {count: f"led{n}_tap{count}" for count in counts} | {0: cathode}
        taps[led.count] = self.circuit.ammeter(f"iled{n}", anode)
        if self.circuit.live:
            # Shorting some of the LEDs takes their share off the string's voltage.
            top, inner = taps[led.count], f"led{n}_inner"
            self.circuit.amplifier(f"led_short{n}", (top, inner), (inner, cathode), 0.0)
            self.circuit.contacts[f"eled_short{n}"] = LiveContact("led_short", n, 0.0, -1.0, led.count)
            self.circuit.add(
                "led", f"{n}", (inner, cathode), led.device(f"LED_STRING{n}", led.count), key="led"
            )
            self._live(
                LiveContact("led_short", n, _OPEN, _CLOSED, led.count),
                top if sense_shorts else anode,
                cathode,
            )
            return
        for above, below in pairwise([*counts, 0]):
            suffix = f"{n}" if len(counts) == 1 else f"{n}_{above}"
            device = led.device(f"LED_STRING{suffix}", above - below)
            self.circuit.add(
                "led", suffix, (taps[above], taps[below]), device, reference=f"LED{n}", key="led"
            )
            events = [event for event in shorts if (event.count or led.count) == above]
            top = anode if above == led.count and not sense_shorts else taps[above]
            self._contact(f"led_short{suffix}", events, top, cathode, _OPEN, _CLOSED)

    def around_string(self, led: Led, anode: str, cathode: str, part: str, *, sense_shorts: bool) -> str:
        """The meter and the faults of a user's string, which goes from the returned net to `cathode`.

        `part` is its reference, if it is one part. A source in series takes off the share of its voltage that
        shorted LEDs would have, and another adds what `led.scale` asks for.
        """
        c, n, shorts = self.circuit, self.where, self._events("led_short")
        c.sites.append(FaultSite("short", "led_short", n, part, (anode, cathode)))
        anode = self.opening("led_open", anode, part)
        top = net = c.ammeter(f"iled{n}", anode)
        outer = top if sense_shorts else anode
        if led.scale != 1:
            c.amplifier(f"led{n}_scale", (net, net := f"led{n}_scaled"), (net, cathode), led.scale - 1)
        if c.live:
            c.amplifier(f"led_short{n}", (net, net := f"led{n}_inner"), (net, cathode), 0.0)
            c.contacts[f"eled_short{n}"] = LiveContact("led_short", n, 0.0, -1.0, led.count)
            self._live(LiveContact("led_short", n, _OPEN, _CLOSED, led.count), outer, cathode)
            return net
        for count in sorted({event.count or led.count for event in shorts}):
            name, events = f"led_short{n}_{count}", [e for e in shorts if (e.count or led.count) == count]
            if count == led.count:
                self._contact(name, events, outer, cathode, _OPEN, _CLOSED)
            else:
                self._control(name, events)
                c.add(
                    "shortening",
                    name,
                    (net, net := f"led{n}_tap{count}", cathode, name),
                    count / led.count,
                    role="fault",
                )
        return net

    def part_opens(self, name: str, events: list[Event], net: str) -> None:
        """The part is on `<name>_end`."""
        self._contact(name, events, net, f"{name}_end", _CLOSED * 10, _OPEN)

    def part_shorts(self, name: str, events: list[Event], a: str, b: str, part: str) -> None:
        self.circuit.casualties[events[0].site] = part
        self._contact(name, events, a, b, _OPEN, _CLOSED, part)

    def _live(self, contact: LiveContact, a: str, b: str, part: str = "") -> None:
        name = f"{contact.fault}{contact.where}"
        self.circuit.add("transconductor", name, (a, b, a, b), contact.before, role="fault", reference=part)
        self.circuit.contacts[f"g{name}"] = contact

    def _events(self, fault: str) -> list[Event]:
        return [event for event in self.design.event if event.fault == fault and event.where == self.where]

    def _contact(
        self, name: str, events: list[Event], a: str, b: str, before: float, after: float, part: str = ""
    ) -> None:
        if events:
            self._control(name, events)
            self.circuit.add(
                "contact", name, (a, b, name), {"before": before, "after": after}, reference=part
            )

    def _control(self, name: str, events: list[Event]) -> None:
        """The net `name` is at 1 V while any of the events lasts."""

        def active(time: float) -> float:
            return float(any(e.at <= time and (e.until is None or time < e.until) for e in events))

        times = sorted({time for event in events for time in (event.at, event.until) if time})
        control = Pwl.steps(active(0), *((time, active(time)) for time in times), edge=TRANSITION)
        self.circuit.voltage(name, name, GROUND, control, role="fault")
