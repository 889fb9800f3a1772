"""A KiCad symbol library, with the fields that tie each symbol to the exported model."""

import json
from dataclasses import dataclass

from behavioral.chip import Chip, Package, port_names
from netgen.circuit import placing
from netgen.export.kicad.layout import GRID, Layout, footprint_filter, lay_out
from netgen.spice.rendering import render
from netgen.spice.syntax import assignments


@dataclass(frozen=True)
class _Symbol:
    name: str
    layout: Layout
    hidden: dict[str, str]  # fields


def library(chip: Chip, model_file: str | None = None) -> str:
    """The package that runs hottest has the part's own name, as it has the subcircuit's."""
    packages = sorted(chip.packages, key=lambda package: package != chip.hottest_package)
    symbols = [_symbol(chip, package, model_file or f"{chip.name}.lib") for package in packages]
    return render("kicad/symbols.j2", chip=chip, symbols=symbols, GRID=GRID, quoted=quoted)


def symbol_name(chip: Chip, package: Package) -> str:
    return chip.name if package == chip.hottest_package else f"{chip.name}_{package.name}"


def model_fields(chip: Chip, package: Package, model_file: str) -> dict[str, str]:
    fields = {
        "Sim.Device": "SUBCKT",
        "Sim.Library": model_file,
        "Sim.Name": package.subcircuit,
        "Sim.Pins": " ".join(f"{n}={port}" for n, port in enumerate(port_names(package), 1)),
    }
    if parameters := placing.package_parameters(chip, package):
        fields["Sim.Params"] = assignments(parameters)
    return fields


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _symbol(chip: Chip, package: Package, model_file: str) -> _Symbol:
    fields = {
        "Footprint": "",
        "Datasheet": "",
        "Description": f"{chip.summary}, {package.name}",
        "ki_keywords": "LED driver backlight ledspice",
        "ki_fp_filters": footprint_filter(package),
    }
    fields |= model_fields(chip, package, model_file)
    return _Symbol(symbol_name(chip, package), lay_out(chip, package), fields)
