"""JUnit XML, which CI systems read."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from netgen.core.checks import Check
from netgen.core.units import show

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Case(NamedTuple):
    name: str
    status: Literal["pass", "failure", "error", "skipped"]
    message: str = ""  # why it is no pass
    output: str = ""


def case_of(check: Check, name: str) -> Case:
    """A skipped test reads as a pass, so a needed check that could not be judged is an error."""
    values = {"measured": check.measured, "min": check.min, "max": check.max}
    output = ", ".join(f"{key} {show(x, check.unit)}" for key, x in values.items() if x is not None)
    if check.passed is not None:
        return Case(name, "pass" if check.passed else "failure", check.reason, output)
    if check.needed:
        return Case(name, "error", f"inconclusive: {check.reason}", output)
    return Case(name, "skipped", check.reason, output)


def junit(command: str, suites: Mapping[str, Sequence[Case]]) -> str:
    root = Element("testsuites", _totals(f"ledspice {command}", [c for s in suites.values() for c in s]))
    for title, cases in suites.items():
        suite = SubElement(root, "testsuite", _totals(title, cases))
        for case in cases:
            element = SubElement(suite, "testcase", classname=title, name=case.name)
            if case.status != "pass":
                SubElement(element, case.status, message=case.message)
            if case.output:
                SubElement(element, "system-out").text = case.output
    indent(root)
    text = _NOT_XML.sub("?", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _totals(name: str, cases: Sequence[Case]) -> dict[str, str]:
    statuses = [case.status for case in cases]
    counts = {
        "errors": statuses.count("error"),
        "tests": len(cases),
        "failures": statuses.count("failure"),
        "skipped": statuses.count("skipped"),
    }
    return {"name": name} | {key: str(count) for key, count in counts.items()}
