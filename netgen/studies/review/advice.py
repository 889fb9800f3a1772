"""What to change when a check fails."""

from collections.abc import Mapping
from fnmatch import fnmatchcase

from netgen.core import wording
from netgen.core.checks import Check
from netgen.studies.review.subject import Subject
from netgen.studies.review.trial import Done

_STEADY = (
    "Lower the loop's gain or move its zero, with the network on COMP; `ledspice loop` shows the margins."
)
_RAMP = "Add slope compensation, or raise the inductance."
_HEADROOM = "Bring the string's voltage and the supply's range further apart"
_ADVICE = {
    "sheet.headroom*": f"{_HEADROOM}: use fewer LEDs, or raise the lowest supply.",
    "sheet.string*": f"{_HEADROOM}, by the number of LEDs or by the supply.",
    "sheet.current_limit*": "Lower the switch's sense resistor, or raise the inductance.",
    "sheet.v*": "Keep that supply or pin in the sheet's range. [review] and [tolerances] say how far a supply moves.",
    "sheet.ambient": "Keep the ambient in the sheet's range; review.ambient sets the highest.",
    "sheet.absolute": "Keep that pin within its absolute maximum, with a clamp or a series resistor if need be.",
    "junction.temperature": "Lower the chip's supply, the frequency or the gate charge, or review.ambient.",
    "limit.iled*.ripple": "Raise the output capacitor or the inductance.",
    "limit.il*.ripple": "Raise the inductance or the frequency.",
    "limit.vout*.ripple": "Raise the output capacitor, or lower its ESR.",
    "limit.iled*.mean": "Trim the resistor that sets the current, or widen the limit to the chip's own spread.",
    "limit.iled*.lit": "Trim the resistor that sets the current, or widen the limit to the chip's own spread.",
    "*.regulation": "Check the resistor that sets it, and that the converter has the duty and the current to spare.",
    "*.lights": "Check the enable and dimming inputs, and that the supply suits the string.",
    "*.on_spread": _RAMP,
    "*.sampling_q": _RAMP,
    "loop*": _STEADY,
    "*.settled": "Look at that test's waveforms. If the output rings, lower the loop's gain.",
}


def for_check(subject: Subject, check: Check, done: Done) -> str:
    """One or two sentences. `check` is at its worst in `done`."""
    where = f"the test {done.test.name}"
    if check.passed is None:
        return f"Get {where} to an answer: {check.reason.rstrip('.')}."
    failed = {c.name for c in done.checks if c.passed is False}
    for doubt in (doubt for stage in subject.full.stages for doubt in stage.fault_doubts()):
        foreseen = done.test.fault and done.test.fault.fault == doubt.fault and failed >= {*doubt.checks}
        if foreseen and (check.kind == "fault" or check.name in doubt.checks):
            return doubt.text
    if check.kind == "fault":
        return _for_fault(subject, done)
    kind, _, rest = check.name.partition(".")
    reference, _, quantity = rest.rpartition(".")
    if kind == "rating" and reference and check.measured is not None and quantity != "overload":
        most = wording.value(check, check.measured)
        return f"Choose a {reference} whose {quantity} rating leaves room over the {most} that it sees in {where}."
    known: Mapping[str, str] = subject.controls.advice
    for pattern, text in (*known.items(), *_ADVICE.items()) if check.kind != "theory" else ():
        if fnmatchcase(check.name, pattern):
            return f"{text} That is for {check.name}, in {where}."
    if check.kind == "theory":
        return f"Run {where} and read its waveforms: {check.name} is not what the equations expect."
    return f"Mend {check.name} in {where}: {check.basis}."


def _for_fault(subject: Subject, done: Done) -> str:
    design = subject.designed.design
    harmed = [name for fault in done.record["faults"] for name in fault["overstressed"]]
    protect = f"Protect {', '.join(harmed)}" if harmed else "Keep the healthy strings lit"
    means = "choose parts that stand it, or " * bool(harmed) + "add a fuse or a protection of your own"
    flagged = any(fault["protections"] for fault in done.record["faults"])
    if design.FLAG and not design.get("supply.cutoff") and harmed and flagged:
        means += f", such as a switch that opens the bus on {design.FLAG.name.upper()} (supply.cutoff)"
    return f"{protect} in the test {done.test.name}: {means}."
