"""A sized board on the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from netgen.cli.terminal.results import cell, show_verdict
from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.units import show
from netgen.sizing.bill import Row
from netgen.sizing.comparison import Comparison
from netgen.sizing.result import Sizing

_SUPPLIES = {".vin_min": "Lowest supply", "": "Nominal", ".vin_max": "Highest supply"}


def show_sizing(console: Console, sizing: Sizing) -> None:
    console.print(f"{sizing.design.part}: {sizing.design.title}")
    figures = _table("Working", "")
    for figure in sizing.figures:
        figures.add_row(cell(figure.text), cell(figure.shown()))
    console.print(figures, _bill(sizing.bom), _checks(sizing.checks))
    console.print("Stresses are the worst steady values over the supply range: rate the parts above them.")
    show_verdict(console, sizing)


def show_comparison(console: Console, comparison: Comparison) -> None:
    table = _table(
        "Chip", "Can do it", "Efficiency", "Board's heat", f"Junction at {comparison.ambient:g} °C", "Parts"
    )
    for x in comparison.parts:
        figures = (x.efficiency, "%", 4), (x.loss, "W", 3), (x.junction, "degC", 3)
        cells = ["" if value is None else show(value, unit, digits) for value, unit, digits in figures]
        can = f"as a {x.topology}" if x.feasible else "no"
        table.add_row(*map(cell, (x.part, can, *cells, str(x.components or ""))))
    console.print(table)
    for x in comparison.parts:
        for warning in x.warnings:
            console.print(f"{x.part}: {warning}", style="yellow")
        if not x.feasible:
            console.print(f"{x.part}: {x.reason}.")
    console.print(
        "The figures are theory's, with generic MOSFETs and diodes. The parts are all but the LEDs."
    )
    console.print(f"Next: {comparison.best.command} -o board.toml")


def _table(*headings: str) -> Table:
    return Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)


def _bill(rows: Sequence[Row]) -> Table:
    table = _table("Part", "Value", "Peak voltage", "RMS current", "Peak current", "Power")
    for row in rows:
        stresses = zip((row.peak_voltage, row.rms_current, row.peak_current, row.power), "VAAW", strict=True)
        cells = ["" if value is None else show(value, unit, 3) for value, unit in stresses]
        table.add_row(*map(cell, (row.name, row.description, *cells)))
    return table


def _checks(checks: Sequence[Check]) -> Table:
    """A row for each rule, and a column for each supply."""
    rules: dict[str, dict[str, Check]] = {}
    for check in checks:
        end = next((end for end in _SUPPLIES if end and check.name.endswith(end)), "")
        if check.measured is not None:
            rules.setdefault(check.name.removesuffix(end), {})[end] = check
    ends = [end for end in _SUPPLIES if any(end in rule for rule in rules.values())]
    table = _table("Check", *(_SUPPLIES[end] for end in ends), "Allowed", "")
    for name, rule in rules.items():
        cells = [wording.value(rule[end], rule[end].measured) if end in rule else "" for end in ends]
        bounds = [wording.allowed(rule[end]) for end in sorted(rule)]
        allowed = bounds[0] + (" (nominal)" if len(set(bounds)) > 1 else "")
        passed = all(check.passed for check in rule.values())
        status = Text(wording.STATUS[passed] * bool(allowed), "green" if passed else "bold red")
        table.add_row(*map(cell, (name, *cells, allowed)), status)
    return table
