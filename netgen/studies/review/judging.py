"""One verdict over a review's tests, with its reasons, and what stood in for what."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.units import show
from netgen.spice import engines
from netgen.studies.review import advice, dimming, stresses
from netgen.studies.review.curves import curve
from netgen.studies.review.faults import unlike_strings
from netgen.studies.review.result import FOLDER, ReviewResult
from netgen.studies.review.subject import Subject
from netgen.studies.review.trial import GROUPS, Done, Group

_NUMBER = re.compile(r"\d+(\.\d+)? ?[pnµumkM]?")
_MOST_ADVICE = 5
_COVERED = "rating.start_up"  # a warm start leaves it open, and the cold starts answer it


@dataclass(frozen=True)
class Finding:
    """A check at its worst, the test in which that is, and the other tests in which it is no pass either."""

    check: Check
    done: Done
    others: Sequence[Done]


@dataclass(frozen=True)
class FinishedReview:
    subject: Subject
    done: Sequence[Done]
    nominal: Done  # steady, at full brightness
    harshest: Done  # what the faults begin from
    reused: int
    worker_warnings: Sequence[str]
    verdict_only: bool

    def group(self, *groups: Group) -> list[Done]:
        return [done for done in self.done if done.test.group in groups]

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that are no pass come first: by the first test that shows them, and there in the order of cause."""
        seen: dict[str, list[tuple[Check, Done]]] = {}
        first: dict[str, int] = {}
        for done in (done for done in self.done if done.decides):
            for check in (check for check in done.checks if check.name != _COVERED):
                if check.kind == "fault" and done.test.fault:
                    check = replace(check, name=done.test.name.replace("_", ".", 1))
                seen.setdefault(check.name, []).append((check, done))
                if _rank(check) > 1:
                    first.setdefault(check.name, len(first))
        found = []
        for pairs in seen.values():
            check, done = max(
                pairs, key=lambda pair: (_rank(pair[0]), self._is_basic(*pair), _excess(pair[0]))
            )
            others = [x for c, x in pairs if x is not done and _rank(c) == _rank(check) > 1]
            found.append(Finding(check, done, others))
        return sorted(found, key=lambda f: (-max(_rank(f.check), 1), first.get(f.check.name, 0)))

    def _is_basic(self, check: Check, done: Done) -> bool:
        """A board that does not even work as designed is not blamed on a corner."""
        return check.passed is False and check.kind in ("function", "theory") and done is self.done[0]

    @cached_property
    def problems(self) -> list[Finding]:
        """What failed, or else what had to be judged and was not. What a fault's reason says is not said again."""
        worst = max((_rank(f.check) for f in self.findings), default=0)
        found = [f for f in self.findings if _rank(f.check) == worst > 1]
        faults: dict[str, Finding] = {}
        for f in (f for f in found if f.check.kind == "fault"):
            first = faults.setdefault(f.check.reason, f)
            faults[f.check.reason] = first if first is f else replace(first, others=[*first.others, f.done])
        told = " ".join(faults)
        overloads = [
            f for f in found if f.check.name.endswith(".overload") and f.check.reason.rstrip(".") in told
        ]
        return [f for f in found if f.check.kind != "fault" and f not in overloads] + list(faults.values())

    @cached_property
    def result(self) -> ReviewResult:
        subject, envelope = self.subject, self.subject.envelope
        worst = stresses.worst(subject.full, self.done)
        return ReviewResult(
            part=subject.full.chip.name,
            engine=engines.name_of(
                x.record["engine"] for x in self.done if x.record.get("method") != "averaged"
            ),
            checks=[_placed(finding) for finding in self.findings],
            warnings=[*self._unrequired(), *self._warnings(), *self.worker_warnings],
            reasons=list(self._reasons()),
            advice=list(dict.fromkeys(self._advice().values()))[:_MOST_ADVICE],
            notes=list(self._notes()),
            conditions={
                "vin_min": envelope.lowest,
                "vin": envelope.nominal,
                "vin_max": envelope.highest,
                "ambient_min": envelope.coldest,
                "ambient_max": envelope.hottest,
                "pwm_frequency": dimming.frequency(subject),
            },
            figures=self._figures(),
            curves=self._curves(),
            faults=[_fault(done) for done in self.group("fault")],
            stresses=stresses.by_reference(worst),
            worst=worst,
            tests=[done.to_json() | _repeating(done) for done in self.done],
            reused=self.reused,
        )

    def _reasons(self) -> Iterator[str]:
        """Checks that are at their worst in one test share its sentence."""
        by_test: dict[str, list[Finding]] = {}
        for finding in self.problems:
            by_test.setdefault(finding.done.test.name, []).append(finding)
        for name, findings in by_test.items():
            title = findings[0].done.test.title
            others = list(dict.fromkeys(x.test.name for f in findings for x in f.others))
            more = f" Also in {_some(others)}." if others else ""
            why = " ".join(wording.reasons([finding.check for finding in findings]))
            yield f"{title[0].upper()}{title[1:]} ({name}): {why}{more}"

    def _advice(self) -> dict[str, str]:
        """One for the checks of strings or channels that fail alike."""
        found: dict[str, str] = {}
        for f in self.problems:
            kind = f.check.name if f.check.kind == "stress" else _NUMBER.sub("", f.check.name)
            key = f.check.reason if f.check.passed is None else kind
            found.setdefault(key, advice.for_check(self.subject, f.check, f.done))
        return found

    def _unrequired(self) -> Iterator[str]:
        """A pass must not hide these."""
        if self.verdict_only:
            yield "Faults that are not required were not tested, and may damage the board. Leave out --verdict-only."
        loose = [done for done in self.group("fault", "own") if not done.decides]
        for outcome, words in (
            ("damaging", "damage the board"),
            ("disabling", "put healthy strings out"),
            ("untested", "could not be judged"),
        ):
            if names := [x.test.name.removeprefix("fault_") for x in loose if outcome in _outcomes(x)]:
                yield (
                    f"Faults that {words}, and do not decide the verdict: {', '.join(names)}. "
                    "List those that the board must survive in review.survive."
                )
        lost = [x.test.name for x in self.group("pwm", "analog") if not x.finished and not x.decides]
        if lost and self.nominal.works:
            yield f"The curves lack {_some(lost)}, which did not run or did not finish."

    def _warnings(self) -> list[str]:
        """Those of the nominal board, and then those that only another test has. Each is given once."""
        found: dict[str, str] = {}
        for n, done in enumerate(
            x for x in self.done if x.test.decides and x.record.get("method") != "averaged"
        ):
            for text in done.record["warnings"]:
                found.setdefault(
                    _NUMBER.sub("", text), f"In the test {done.test.name}: {text}" if n else text
                )
        return list(found.values())

    def _notes(self) -> Iterator[str]:
        subject = self.subject
        yield str(subject.envelope)
        if self.group("fault") and self.harshest.works:
            alike = [
                f" String {n} stands for {', '.join(map(str, others))}, which are just like it."
                for stage in subject.full.stages
                for n, others in unlike_strings(subject.full, stage.number).items()
                if others
            ]
            yield (
                f"Faults strike the settled board at full brightness and "
                f"{show(self.harshest.test.x or 0.0, 'V')}.{''.join(alike)}"
            )
        if subject.dims:
            yield "The cold starts have the design's own dimming. Tests that are not about dimming hold PWM high."
        if subject.ripple:
            yield "The cold starts have the supply's ripple. Other tests have a steady bus, from trough to crest."
        if subject.original.averaged or subject.original.design.simulation.warm_start:
            yield "The design's own simulation.averaged and simulation.warm_start are not followed."
        for method, text in (
            (
                "warm",
                "A warm start stood in for the start-up in {}. Only tests from cold judge how the board starts.",
            ),
            (
                "averaged",
                f"The averaged model stood in for {{}}, whose pulses have at least {dimming.AVERAGED_CYCLES} switching "
                "cycles. It gives their means, and no ripple or peak.",
            ),
            ("derived", "Derived margins, far from their limits, stood in for an injection in {}."),
        ):
            if used := [done for done in self.done if done.record.get("method") == method]:
                groups = ", ".join(dict.fromkeys(_lower(GROUPS[done.test.group]) for done in used))
                names = ", ".join(done.test.name for done in used)
                yield text.format(f"{len(used)} tests ({groups})" if method == "warm" else names)
        if self.nominal.record.get("method") == "cold":
            yield from self.nominal.record["notes"]
        if drifting := [
            x.test.name for x in self.group("pwm") if x.finished and not x.settled and not x.decides
        ]:
            yield (
                f"Dimming deeper than the design asks for is watched for {dimming.PERIODS} periods, and "
                f"{', '.join(drifting)} had not settled by then. Put such a duty in the design to have it judged."
            )

    def _curves(self) -> list[dict[str, Any]]:
        found = []
        for name in ("supply", "pwm", "analog"):
            points = [(done.test.x or 0.0, done) for done in self.done if done.test.group == name]
            points += [(1.0, self.nominal)] if points and name == "pwm" else []
            found += [curve(name, points)] if points else []
        return found

    def _figures(self) -> dict[str, float | None]:
        def values(pattern: str, *groups: Group) -> list[float]:
            found = [
                {c.name: c.measured for c in done.checks if c.kind == "stress"} | dict(done.measurements)
                for done in self.group(*groups)
            ]
            return [x for known in found for name, x in known.items() if x and re.fullmatch(pattern, name)]

        currents = [
            value
            for done in self.group("supply", "ambient", "corner")
            for converter in self.subject.full.converters()
            for name in converter.strings
            if converter.targets[name] and (value := done.measurements.get(f"{name}.lit")) is not None
        ]
        last, _ = dimming.linear_down_to(self.nominal, [] if self.verdict_only else self.group("pwm"))
        swing = next((done.record.get("swing") for done in self.group("step")), None) or [None, None]
        return {
            "current_min": min(currents, default=None),
            "current_max": max(currents, default=None),
            "efficiency_min": min(values(r"board\.efficiency", "supply"), default=None),
            "efficiency_max": max(values(r"board\.efficiency", "supply"), default=None),
            "lowest_linear_duty": None if last is None else 1.0 if last is self.nominal else last.test.x,
            "phase_margin": min(values(r"loop\d+\.phase_margin", "loop"), default=None),
            "junction": max(values(r"junction\.temperature", "ambient"), default=None),
            "step_min": swing[0],
            "step_max": swing[1],
        }


def _rank(check: Check) -> int:
    return 3 if check.passed is False else 1 if check.passed else 2 if check.needed else 0


def _excess(check: Check) -> float:
    """How far it is past its nearer limit, as a share of that; negative inside."""
    if check.measured is None:
        return -float("inf")
    sides = ((check.min, -1), (check.max, 1))
    return max(
        (sign * (check.measured - x) / (abs(x) or 1) for x, sign in sides if x is not None), default=0.0
    )


def _placed(finding: Finding) -> Check:
    basis, test = finding.check.basis.rstrip("."), f"in the test {finding.done.test.name}"
    return replace(finding.check, basis=f"{basis}; {test}" if basis else test)


def _outcomes(done: Done) -> list[str]:
    return [fault["outcome"] for fault in done.record["faults"]] or ["untested"]


def _fault(done: Done) -> dict[str, Any]:
    case, test = done.test.fault, done.test
    assert case is not None  # as in every test of its group
    found = next(iter(done.record["faults"]), {"outcome": "untested", "protections": [], "overstressed": []})
    told = next((c.reason or c.basis for c in done.checks if c.kind == "fault"), done.record["error"])
    named = {"fault": case.fault, **({"component": case.component} if case.component else {})}
    kept = {key: found[key] for key in ("outcome", "protections", "overstressed")}
    return named | {
        "where": found.get("where", case.where),
        **kept,
        "required": test.decides,
        "test": test.name,
        "text": told,
    }


def _repeating(done: Done) -> dict[str, str | None]:
    """The design's path is relative to the results."""
    if done.test.board is None:
        return {"design": None, "command": None}
    path = f"{FOLDER}/{done.test.name}.toml"
    return {"design": path, "command": f"ledspice {'loop' if done.test.group == 'loop' else 'run'} {path}"}


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)


def _lower(title: str) -> str:
    return title if title[1].isupper() else title[0].lower() + title[1:]
