"""The board as a controller sees it."""

import inspect
import sys
from collections.abc import Coroutine
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from behavioral.chip import net_name
from netgen.boards.board import Board
from netgen.boards.stimuli import STEP, UNLINKED, steady_volts
from netgen.boards.validation import check_fault
from netgen.circuit.components import GROUND
from netgen.core.errors import InputError, suggestion
from netgen.core.story import StoryLine
from netgen.core.units import parse, show
from netgen.core.waveforms import Trace
from netgen.design.fields import pin_level
from netgen.design.messages import problems
from netgen.design.schema import LOGIC_HIGH, Event, Pwm
from netgen.studies.cosim.contacts import Contacts
from netgen.studies.cosim.orders import EDGE, Change, Glide, Ramp, Train
from netgen.studies.cosim.record import Record, RecordedDrive
from netgen.studies.cosim.scheduler import Scheduler
from netgen.studies.cosim.simulator import Simulator
from netgen.studies.cosim.waits import TICKS, Edge, First, Task, Time, Wait

Value = float | str
"""A number in SI units, or text with a unit."""

W = TypeVar("W", bound=Wait)
M = TypeVar("M", bound=BaseModel)

_LINKED = 1.0  # siemens, to a pin that has been floating


class LiveBoard:
    """A board that is being simulated. Each controller gets it as its argument.

    async def firmware(board):
        board.pwm("pwm1", "1kHz", "25%")
        await board.wait("3ms")
        assert board.mean("iled1", since="1ms") > 0.08
    """

    def __init__(
        self,
        board: Board,
        simulator: Simulator,
        scheduler: Scheduler,
        record: Record,
        contacts: Contacts,
    ) -> None:
        self._board, self._simulator, self._scheduler = board, simulator, scheduler
        self._record, self._contacts, self._circuit = record, contacts, simulator.deck.circuit
        self._sources = {c.name for c in self._circuit.components if c.kind == "voltage"}
        self._inputs = [*self._circuit.inputs, *sorted({"clk", "sync"} & self._sources)]
        self._taken: set[str] = set()

    @property
    def now(self) -> float:
        """The simulated time, in seconds."""
        return self._scheduler.now / TICKS

    def read(self, signal: str) -> float:
        """A net's voltage or a current, now."""
        return float(self._trace(signal).values[-1])

    def mean(self, signal: str, since: Value = 0.0) -> float:
        """The mean of a net's voltage or a current, from a time until now."""
        start, trace = _number("since", since, "s"), self._trace(signal)
        if not -1e-12 <= start <= self.now + 1e-12:
            raise InputError(f"since: {show(start, 's')} is not between 0 and now, {show(self.now, 's')}")
        end = float(trace.time[-1])
        return trace.between(start, end).mean() if start < end - 1e-12 else float(trace.values[-1])

    def drive(self, net: str, value: Value, ramp: Value | None = None) -> None:
        """Take an input or a supply over, and set it to a voltage, "high" or "low"."""
        net = self._input(net)
        if isinstance(value, bool):
            value = "high" if value else "low"
        try:
            level = pin_level(value if isinstance(value, str) else float(value))
        except (ValueError, TypeError) as error:
            raise InputError(f"{net}: {error}") from None
        if level == "float":
            raise InputError(
                f'{net}: a controller cannot float a pin; drive it "low", "high" or to a voltage'
            )
        volts, slope = steady_volts(level), 0.0 if ramp is None else _duration("ramp", ramp)
        supply = self._circuit.inputs.get(net, "").startswith("supply.")
        before = self._level(net) if self._simulator.started or slope else volts
        duration = max(slope, EDGE) if ramp is not None or not supply else STEP
        self._take(net, Ramp(self.now, before, volts, duration), volts, slope)
        self._tell(f"{net} to {show(volts, 'V')}" + f" over {show(slope, 's')}" * bool(slope))

    def pwm(
        self, net: str, frequency: Value, duty: Value, level: Value = LOGIC_HIGH, delay: Value = 0.0
    ) -> None:
        """Pulse an input until it is next driven. The first pulse begins after `delay`."""
        net = self._input(net)
        pulses = _section(Pwm, frequency=frequency, duty=duty, level=level, delay=delay)
        if not pulses.switching:
            self.drive(net, steady_volts(pulses))
            return
        before, period = self._level(net) if self._simulator.started else 0.0, 1 / pulses.frequency
        train = Train(self.now, before, pulses.level, period, pulses.duty * period, pulses.delay)
        self._take(net, train, pulses.model_dump(), 0.0)
        self._tell(f"{net} to {show(pulses.duty, '%')} at {show(pulses.frequency, 'Hz')}")

    def inject(
        self, fault: str, *, channel: int | None = None, string: int | None = None, count: int | None = None
    ) -> None:
        """Begin one of the part's faults. The arguments are an `[[event]]`'s."""
        self._contacts.begin(self._fault(fault, channel=channel, string=string, count=count), self.now)

    def clear(self, fault: str, *, channel: int | None = None, string: int | None = None) -> None:
        """End a fault, whether a controller or the design began it."""
        wanted = self._fault(fault, channel=channel, string=string)
        for number, active in self._contacts.active().items():
            if (active.fault, active.where) == (wanted.fault, wanted.where):
                self._contacts.end(number, self.now)

    def log(self, *words: object) -> None:
        """Put a line in the report, at this time."""
        self._record.story.append(StoryLine(self.now, " ".join(map(str, words))))

    def wait(self, duration: Value) -> Wait:
        """Await this for a length of time."""
        return self._made(self._after("wait", duration))

    def until(self, time: Value) -> Wait:
        """Await this for a point in time. One that has passed ends the wait at once."""
        return self._made(Time(round(_duration("until", time) * TICKS)))

    def rises(self, signal: str, level: Value, timeout: Value | None = None) -> Wait:
        """Await this for the signal's next upward crossing. It gives that time, or None after `timeout`."""
        return self._made(self._edge(signal, level, timeout, rising=True))

    def falls(self, signal: str, level: Value, timeout: Value | None = None) -> Wait:
        """As `rises`, downwards."""
        return self._made(self._edge(signal, level, timeout, rising=False))

    def first(self, *waits: Wait, timeout: Value | None = None) -> Wait:
        """Await this for the first of several waits or tasks. It gives that one, or None after `timeout`."""
        if not waits or not all(isinstance(wait, Wait) for wait in waits):
            raise InputError("first: give it what board.wait, until, rises, falls or start return")
        for wait in waits:
            self._scheduler.unawaited.pop(wait, None)
        return self._made(First(waits, None if timeout is None else self._after("timeout", timeout)))

    def start(self, coroutine: Coroutine[Any, Any, Any]) -> Task:
        """Run a coroutine beside this one. Await the task for its result, or `cancel()` it."""
        if not inspect.iscoroutine(coroutine):
            raise InputError("start: give it a call of an async function, as in board.start(blink(board))")
        return self._scheduler.start(coroutine, coroutine.__name__)

    def _made(self, wait: W) -> W:
        caller = sys._getframe(2)
        self._scheduler.unawaited[wait] = f"{caller.f_code.co_filename}:{caller.f_lineno}"
        return wait

    def _after(self, what: str, duration: Value) -> Time:
        return Time(self._scheduler.now + round(_duration(what, duration) * TICKS))

    def _edge(self, signal: str, level: Value, timeout: Value | None, *, rising: bool) -> Edge:
        signal = self._signal(signal)
        unit = "A" if signal in self._circuit.probes else "V"
        deadline = None if timeout is None else self._after("timeout", timeout)
        return Edge(signal, _number(signal, level, unit), unit, rising, deadline)

    def _signal(self, name: str) -> str:
        signal, known = net_name(str(name)), self._simulator.deck.saved
        if signal not in known:
            raise InputError(f'the board has no net or current "{name}"; {suggestion(signal, known)}')
        self._record.signals[signal] = None
        return signal

    def _trace(self, name: str) -> Trace:
        signal = self._signal(name)
        return self._simulator.waves[signal]

    def _input(self, name: str) -> str:
        if (net := net_name(str(name))) not in self._inputs:
            raise InputError(f'"{name}" is not an input or a supply here; {suggestion(net, self._inputs)}')
        return self._signal(net)

    def _level(self, net: str) -> float:
        """Of an input's source. A bus differs from that by its ripple, its sag or its open switch."""
        minus = next((c.nodes[1] for c in self._circuit.having("supply") if c.name == net), GROUND)
        return self.read(net) - (0.0 if minus == GROUND else float(self._simulator.waves[minus].values[-1]))

    def _take(self, net: str, change: Change, value: Any, ramp: float) -> None:
        if net not in self._taken and f"{net}_1" in self._sources:  # the design's pulses, in series
            self._simulator.change(f"v{net}_1", Ramp(self.now, 0.0, 0.0))
        if net not in self._taken and f"{net}_free" in self._circuit.nets:
            self._simulator.change(f"g{net}_link", Glide(self.now, UNLINKED, _LINKED, 0.0))
        self._taken.add(net)
        self._simulator.change(f"v{net}", change)
        self._record.drives.append(RecordedDrive(self.now, net, self._circuit.inputs.get(net), value, ramp))

    def _tell(self, action: str) -> None:
        task = self._scheduler.running
        self.log(f"{task.name if task else 'A controller'} sets {action}.")

    def _fault(self, fault: str, **place: int | None) -> Event:
        event = _section(Event, at=0, fault=fault, **place)
        try:
            check_fault(self._board.design, self._board.faults(), "fault", event)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{self._board.design.source}: fault.")) from None
        return event


def _number(what: str, value: Value, unit: str) -> float:
    try:
        return parse(value if isinstance(value, str | bool) else float(value), unit)
    except (ValueError, TypeError) as error:
        raise InputError(f"{what}: {error}") from None


def _duration(what: str, value: Value) -> float:
    if (seconds := _number(what, value, "s")) < -1e-12:
        raise InputError(f"{what}: {show(seconds, 's')} is below zero")
    return max(seconds, 0.0)


def _section(kind: type[M], **values: Any) -> M:
    plain = {name: x.item() if hasattr(x, "item") else x for name, x in values.items()}  # numpy's scalars
    try:
        return kind.model_validate(plain)
    except ValidationError as error:
        key, text = problems(error, kind)[0]
        raise InputError(f"{key}: {text}" if key else text) from None
