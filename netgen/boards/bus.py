"""The bus `vin`, where its supply is not ideal: ripple, a current limit, and a switch that cuts it off.

All three are in series with the source, in its return to ground. The source so stays on `vin`, and its current times
the bus's voltage is the power that the board draws.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from netgen.circuit.components import GROUND, Circuit
from netgen.core.checks import Check
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.design.schema import Design
from netgen.design.supply import Flag, Supply
from netgen.measure.power import across
from netgen.theory.prediction import Prediction

NET = "vin"
CUT_OFF = "bus cut-off"
# Farads, unless the design gives its own. They store too little to hide the limit or the cut-off. Once the bus
# is cut off, more would ring with the inductor, and pull the sense pin under ground.
_STRAY, _STRAY_CUT_OFF = 10e-9, 47e-12

_CUT, _LIMITED, _SWITCHED = "vin_cut", "vin_limited", "vin_switched"
_CLOSED, _OPEN, _EDGE = 1e3, 1e-9, 200e-9  # siemens, and seconds from one to the other
_ESR = 0.01
_SAG = 0.1  # volts that the limiter takes once it limits; at 99 % of the limit it takes 12 mV
_FULL = 0.02  # volts that it takes within 0.05 % of the limit
_DRAINED = 1e-3  # volts from one half of a window to the next: above round-off
_PULSED = 10  # stays in the limit; so many are the switch's own pulses
_BRIEF = 200e-9  # the spike of a switch's edge, which is over before any supply could react


class Bus:
    def __init__(self, design: Design) -> None:
        supply = getattr(design, "supply", None)
        self.design, self.supply = design, supply if isinstance(supply, Supply) else Supply(vin=0)

    @property
    def ripple_period(self) -> float:
        """0 without ripple."""
        return 1 / self.supply.ripple.frequency if self.supply.ripple else 0.0

    @property
    def delay(self) -> float:
        """From the chip's flag until the bus is cut off."""
        return self.supply.cutoff.after if self.supply.cutoff else 0.0

    @property
    def charging_time(self) -> float:
        limit = self.supply.current_limit
        return self._farads * self.supply.vin / limit if limit else 0.0

    def check(self) -> None:
        """Raises `InputError` if the keys do not fit the board."""
        design, ripple = self.design, self.supply.ripple
        if ripple is None:
            return
        highest = max([self.supply.vin, *(Bus(design.after([e])).supply.vin for e in design.event)])
        if 0 < highest <= ripple.amplitude:
            problem = (
                f"it is half of the peak to peak, and must be under the bus's {show(highest, 'V')}; lower it"
            )
            raise design.error("supply.ripple.amplitude", problem)

    def wire(self, c: Circuit) -> str:
        """Returns the net for the source's negative end."""
        supply, net = self.supply, GROUND
        if supply.cutoff:
            flag, after = self._flag, supply.cutoff.after
            timing = {"volts": flag.volts, "after": max(after, 1e-9), "edge": _EDGE}
            c.add("delayed_latch", _CUT, (_CUT, flag.high, flag.low), timing)
            c.add(
                "contact", _CUT, (_SWITCHED, net, _CUT), {"before": _CLOSED, "after": _OPEN}, role="stimulus"
            )
            # Its body diode. Without one, the idle stage would ring the bus up to twice the string's voltage.
            c.add("clamp", _CUT, (_SWITCHED, net))
            net = _SWITCHED
        if supply.current_limit:
            c.add("limiter", _LIMITED, (net, _LIMITED), supply.current_limit)
            net = _LIMITED
        if supply.ripple:
            c.add("ripple", "vin_ripple", ("vin_ripple", net, NET), supply.ripple)
            net = "vin_ripple"
        if self._farads:
            c.capacitor("bus", NET, "vin_esr", self._farads, role="stimulus")
            c.resistor("bus", "vin_esr", GROUND, _ESR, role="stimulus")
        if self._yields:
            c.add("clamp", "bus", (GROUND, NET))
        return net

    def signals(self) -> list[str]:
        """What a run must save for the story."""
        nets = [NET] * self._yields + [_LIMITED] * bool(self.supply.current_limit)
        if self.supply.cutoff:
            nets += [_CUT, _SWITCHED, self._flag.high, self._flag.low]
        return [net for net in nets if net != GROUND]

    def warnings(self) -> list[str]:
        if not self._yields:
            return []
        supply, added = self.supply, "an ideal freewheeling diode from ground (Dbus)"
        causes = [name for name in ("cutoff", "current_limit") if getattr(supply, name)]
        text = f"For supply.{' and supply.'.join(causes)}, the bus is given {added}"
        if supply.cbus:
            return [f"{text}."]
        return [
            f"{text} and {show(self._farads, 'F')} (Cbus). Set supply.cbus to the board's own bulk capacitance."
        ]

    def story(self, waves: Waveforms) -> list[StoryLine]:
        return self._cut_off(waves) + self._limiting(waves)

    def rules(self, rules_of: Callable[[Design], list[Check]]) -> list[Check]:
        """The sheet's rules on the mean bus, or at the ripple's crest or trough where they break only there."""
        rules, ripple = rules_of(self.design), self.supply.ripple
        if ripple is None:
            return rules
        found, swing = {rule.name: rule for rule in rules}, min(ripple.amplitude, self.supply.vin)
        for place, volts in (("crest", self.supply.vin + swing), ("trough", self.supply.vin - swing)):
            still: dict[str, Any] = {"supply.vin": volts, "supply.ripple": None}
            for rule in rules_of(self.design.changed(still)):
                if rule.passed is False and (rule.name not in found or found[rule.name].passed is not False):
                    reason = f"{rule.reason} at the ripple's {place}, {show(volts, 'V')}"
                    found[rule.name] = replace(rule, reason=reason)
        return list(found.values())

    def qualified(self, prediction: Prediction, waves: Waveforms, window: Window | None) -> Prediction:
        """The equations have a steady bus. `window` is where the values are measured."""
        if self.supply.ripple:
            return prediction.leaving("the equations lack the supply's ripple")
        if (
            self.supply.current_limit
            and window
            and self._drop(waves).between(window.start, window.end).max() > _SAG
        ):
            return prediction.leaving("the supply reaches its current limit, which the equations lack")
        return prediction

    def is_draining(self, waves: Waveforms, window: Window | None) -> bool:
        """The supply is at its limit throughout, and the board lives off the bus's capacitor, which cannot last."""
        if not self.supply.current_limit or window is None:
            return False
        drop = self._drop(waves).between(window.start, window.end)
        early, late = drop.means(np.linspace(window.start, window.end, 3))
        return bool(drop.min() > _FULL and late - early > _DRAINED)

    @cached_property
    def _flag(self) -> Flag:
        design, flag = self.design, self.design.FLAG
        if flag is None:
            problem = f"the {design.part} has no pin that flags a fault to the system; remove it"
            raise design.error("supply.cutoff", problem)
        if self.supply.cutoff and (name := self.supply.cutoff.on) != flag.name:
            problem = f'"{name}" is not the {design.part}\'s fault flag; write on = "{flag.name}"'
            raise design.error("supply.cutoff.on", problem)
        if not design.circuit.file or flag.low == GROUND:
            return flag
        if (pull_up := design.circuit.found.pull_up) is None:
            problem = (
                f"nothing in {design.circuit.changes} pulls {flag.name.upper()} up, so it can flag nothing"
            )
            raise design.error("supply.cutoff", f"{problem}; add a resistor to a supply")
        return replace(flag, high=pull_up[0], volts=pull_up[1])

    @property
    def _yields(self) -> bool:
        """The source may refuse an inductor's current, which then needs another way."""
        return bool(self.supply.cutoff or self.supply.current_limit)

    @property
    def _farads(self) -> float:
        return self.supply.cbus or (_STRAY_CUT_OFF if self.supply.cutoff else _STRAY) * self._yields

    def _drop(self, waves: Waveforms) -> Trace:
        return across(waves, _SWITCHED if self.supply.cutoff else GROUND, _LIMITED)

    def _cut_off(self, waves: Waveforms) -> list[StoryLine]:
        if not self.supply.cutoff or not len(opened := waves[_CUT].spans_above(0.5)):
            return []
        flag, time = self._flag, float(opened[0, 0])
        raised = across(waves, flag.high, flag.low).spans_above(flag.volts)
        since = f" {show(time - raised[0, 0], 's', 3)}" if len(raised) else ""
        text = f"The switch opens the bus{since} after {flag.name.upper()} flags a fault, and stays open."
        return [StoryLine(time, text, CUT_OFF)]

    def _limiting(self, waves: Waveforms) -> list[StoryLine]:
        if not (limit := self.supply.current_limit):
            return []
        drop = self._drop(waves)
        spans = drop.spans_above(_SAG)
        if not len(spans := spans[spans[:, 1] - spans[:, 0] > _BRIEF]):
            return []
        first, last = float(spans[0, 0]), float(spans[-1, 1])
        times = f", {len(spans)} times in all," if len(spans) > 1 else ""
        until = "the end of the run" if last >= waves.end else show(last, "s")
        text = (
            f"The supply is in its current limit of {show(limit, 'A')}{times} until {until}: the bus sags by up to "
            f"{show(drop.between(first, last).max(), 'V', 3)}."
        )
        if len(spans) >= _PULSED and not self.supply.cbus:
            text += (
                " A bulk capacitor would carry the switch's pulses; give supply.cbus if the board has one."
            )
        return [StoryLine(first, text)]
