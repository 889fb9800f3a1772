"""What the notebooks share: loading a board, typesetting, plots, and the comparison that can fail them."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import sympy
from IPython.display import SVG, Markdown, Math, display
from sympy.printing.latex import LatexPrinter

import netgen
from netgen.notebook import Theory, show

plt.rcParams.update({"figure.dpi": 90, "font.size": 9, "axes.grid": True, "grid.alpha": 0.3})
plt.rcParams.update({"figure.constrained_layout.use": True, "axes.formatter.useoffset": False})

SHEET = {"color": "tab:red", "linestyle": ":", "label": "datasheet"}
CLOSED = {"color": "tab:orange", "linestyle": "-", "label": "closed form"}
EXACT = {"color": "black", "linestyle": "--", "linewidth": 1, "zorder": 3, "label": "exact"}
SPICE = {"color": "tab:blue", "linewidth": 3, "alpha": 0.5, "label": "ngspice"}
EXACT_POINTS = {"color": "black", "linestyle": "", "marker": "+", "label": "exact"}
SPICE_POINTS = {
    "color": "tab:blue",
    "linestyle": "",
    "marker": "o",
    "mfc": "none",
    "ms": 9,
    "label": "ngspice",
}


class Example:
    """A reference design with some keys changed, and its first converter."""

    def __init__(self, name: str, changes: Mapping[str, Any] | None = None) -> None:
        self.name, self.changes = name, dict(changes or {})
        self.design = netgen.load_design(Path(__file__).parents[2] / "sims" / f"{name}.toml", self.changes)
        self.theory = Theory(self.design)

    def but(self, changes: Mapping[str, Any]) -> "Example":
        return Example(self.name, self.changes | dict(changes))

    @cached_property
    def result(self) -> Any:
        """ngspice's run of the chip's model on the board, from dark until it has settled."""
        return netgen.run(self.design)

    def exact(self, name: str) -> float:
        return self.theory.expected[name]

    def measured(self, name: str) -> float:
        return float(self.result.measurements[name])

    def cycle(self, signal: str) -> Any:
        """A signal over the last whole simulated cycle, with time counted from turn-on."""
        return self.theory.last_cycle(self.result)[signal]

    def drawing(self, *, whole: bool = False) -> Any:
        """The power stage, or the whole board."""
        text = self.theory.schematic(whole=whole)
        return SVG(re.sub(r'(?<= )(width|height)="([\d.]+)pt"', r'\1="\2px"', text, count=2))  # to fit a page


class _Printer(LatexPrinter):
    """Writes 1 - D where sympy would write -(D - 1) or -D + 1."""

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())

    def _print_Mul(self, expr: Any) -> str:
        powers = dict(factor.as_base_exp() for factor in expr.args)
        sums = [base for base, power in powers.items() if base.is_Add and power.is_Integer]
        flipped = [base for base in sums if base.as_coeff_Add()[0] < 0]
        if (expr.as_coeff_Mul()[0] < 0) != bool(sum(powers[base] for base in flipped) % 2):
            odd = [base for base in sums if powers[base] % 2 and not base.as_coeff_Add()[0]]
            differences = [base for base in odd if any(x.could_extract_minus_sign() for x in base.args)]
            flipped += sorted(differences, key=lambda base: -powers[base])[:1]
        sign = sympy.S.NegativeOne ** sum(powers[base] for base in flipped)
        factors = [(-base if base in flipped else base) ** power for base, power in powers.items()]
        return str(super()._print_Mul(sympy.Mul(sign, *factors) if flipped else expr))


def typeset(equations: Mapping[Any, Any]) -> None:
    """Show left = right for each entry. A left side may be TeX."""
    for left, right in equations.items():
        display(Math(f"{left if isinstance(left, str) else sympy.latex(left)} = {_Printer().doprint(right)}"))


def typeset_rates(title: str, rates: Mapping[Any, Any]) -> None:
    display(Markdown(f"**{title}**"))
    typeset({rf"\frac{{d{sympy.latex(state)}}}{{dt}}": rate for state, rate in rates.items()})


def same(a: Any, b: Any) -> bool:
    """Whether two expressions are equal for all values."""
    return bool(sympy.simplify(a - b) == 0)


def number(expression: Any, values: Mapping[Any, Any]) -> Any:
    """An expression's value. A symbol's value may be an array."""
    symbols = list(sympy.sympify(expression).free_symbols)
    return sympy.lambdify(symbols, expression, "numpy")(*(values[symbol] for symbol in symbols))


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    display(Markdown("\n".join(f"| {' | '.join(row)} |" for row in (head, [":--"] * len(head), *rows))))


def compare(rows: Mapping[str, tuple[Any, ...]], values: Mapping[Any, Any], within: float) -> None:
    """Tabulate (unit, datasheet, closed form, exact, ngspice), and fail if theory is not `within` of ngspice.

    The datasheet's column is only shown. None leaves a cell empty.
    """
    lines, apart = [], []
    for name, (unit, *theory, measured) in rows.items():
        cells = []
        for column, entry in enumerate(theory):
            value = None if entry is None else float(number(entry, values))
            error = 0.0 if value is None else value / measured - 1
            cells.append("" if value is None else f"{show(value, unit)} ({100 * error:+.1f} %)")
            apart += [f"{name}: {cells[-1]}"] if column and not abs(error) <= within else []
        lines.append([name, *cells, show(measured, unit)])
    head = ["", "Datasheet", "Closed form", "Exact", "ngspice"]
    used = [n for n in range(len(head)) if any(line[n] for line in lines)]
    table([head[n] for n in used], [[line[n] for n in used] for line in lines])
    assert not apart, f"over {within:.1%} from ngspice: {apart}"


def panels(x_label: str, *y_labels: str) -> list[Any]:
    """Plots side by side."""
    _, axes = plt.subplots(1, len(y_labels), figsize=(3.8 + 2 * len(y_labels), 2.9), squeeze=False)
    for axis, label in zip(axes[0], y_labels, strict=True):
        axis.set(xlabel=x_label, ylabel=label)
    return list(axes[0])


def one_cycle(example: Example, labels: Mapping[str, str]) -> list[Any]:
    """A panel for each signal, with ngspice's last cycle and the exact solution; time is in µs."""
    axes = panels("Time from turn-on (µs)", *labels.values())
    for axis, signal in zip(axes, labels, strict=True):
        for trace, style in ((example.cycle(signal), SPICE), (example.theory.waveforms[signal], EXACT)):
            axis.plot(trace.time * 1e6, trace.values, **style)
    return axes


def corners(axis: Any, points: Sequence[tuple[Any, Any]], values: Mapping[Any, Any], style: Any) -> None:
    """Straight lines through (seconds, value) expressions."""
    times, levels = np.transpose([[number(x, values) for x in point] for point in points])
    axis.plot(times * 1e6, levels, **style)


def finish(axes: Sequence[Any]) -> None:
    """One legend for all panels."""
    lines = {line.get_label(): line for axis in axes for line in axis.lines if line.get_label()[0] != "_"}
    axes[0].figure.legend(lines.values(), lines, loc="outside upper center", ncols=5, frameon=False)
    plt.show()
