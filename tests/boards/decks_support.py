"""The example deck, edited as text."""

import re

import netgen
from netgen.chips import catalogue

BUCK = netgen.example("circuits/buck.cir")


def edited(*changes, text=BUCK):
    """Each change is a whole line, which replaces that of its element or is added; a bare name removes the line."""
    for line in changes:
        name, own = line.split()[0], line + "\n" if " " in line else ""
        pattern = re.compile(rf"^{re.escape(name)} .*\n", re.M | re.I)
        if pattern.search(text) and not name.startswith("."):
            text = pattern.sub(lambda _, own=own: own, text, count=1)
        else:
            text = text.replace("\n.tran", f"\n{own}.tran", 1)
    return text


def loaded(folder, *changes, text=BUCK, overrides=None, tables=""):
    """With `tables`, through a design file."""
    (path := folder / "board.cir").write_text(edited(*changes, text=text))
    if tables:
        (path := folder / "board.toml").write_text(f'format = 1\n[circuit]\nfile = "board.cir"\n{tables}')
    return netgen.load_design(path, overrides)


def board(folder, *changes, **more):
    return catalogue.board_of(loaded(folder, *changes, **more))


def exported(name, overrides=None):
    part, _, stem = name.partition("/")
    return netgen.netlist(netgen.load_design(catalogue.part(part).folder / f"{stem}.toml", overrides))


def members(design, ours):
    return list(design.circuit.found.references[ours])
