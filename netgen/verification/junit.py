"""Checks as JUnit XML: a suite for each part, and a test case for each check."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from netgen.core.checks import Check
from netgen.core.units import show


def junit(checks: Sequence[Check]) -> str:
    parts: dict[str, list[Check]] = {}
    for check in checks:
        parts.setdefault(check.name.partition(".")[0], []).append(check)
    root = Element("testsuites", _totals("ledspice verify", checks))
    for part, members in parts.items():
        suite = SubElement(root, "testsuite", _totals(part, members))
        for check in members:
            case = SubElement(suite, "testcase", classname=part, name=check.name.partition(".")[2])
            if not check.passed:
                SubElement(case, "skipped" if check.passed is None else "failure", message=check.reason)
            if values := _values(check):
                SubElement(case, "system-out").text = values
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _totals(name: str, checks: Sequence[Check]) -> dict[str, str]:
    verdicts = [check.passed for check in checks]
    counts = {"tests": len(checks), "failures": verdicts.count(False), "skipped": verdicts.count(None)}
    return {"name": name, "errors": "0"} | {key: str(value) for key, value in counts.items()}


def _values(check: Check) -> str:
    values = {"measured": check.measured, "min": check.min, "max": check.max}
    return ", ".join(f"{key} {show(value, check.unit)}" for key, value in values.items() if value is not None)
