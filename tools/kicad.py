"""Proves the symbols, the shipped schematic and `ledspice schematic` through kicad-cli.

It first refreshes the shipped project's exports.

python -m tools.kicad
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import chain, product
from pathlib import Path

import netgen
from netgen.api import write_schematic
from netgen.chips import catalogue
from netgen.chips.designs import random_design, reference_design
from netgen.design.schema import Design
from netgen.spice import ngspice

PROJECT, PART = Path(__file__).parents[1] / "docs/kicad", "MAP3612"
KICAD_MODE = "kiltpsa"  # its default, "PSpice and LTSpice"
_SHEET = "00000000-0000-4000-8000-000000000001"
_DECKS = Path(__file__).parents[1] / "tests/boards/decks"
_ROUND_TRIP = 0.01
_RANDOM = 4  # boards of each part
_AGREEMENT = 0.005  # the same circuit at another time step

_ADDED = """
Rf cs1 csf 1k
Cf csf 0 100p
Rsn sw1 sn 220
Csn sn 0 47p
Lin vin bus 47u Rser=2
Cin bus 0 2.2u Rser=0.5
Cextra bus cathode1 100n
Rg gate1 g 22
Dg g gate1 fast
Vaux aux 0 PWL(0 0 10u 10)
Rload aux c 2k
Qsw c b 0 npn1
Rb aux b 10k
Xdiv aux half 0 divider
Ecopy copy 0 half 0 2
Rcopy copy 0 1k
Laux w 0 20u Rser=1
Rw w 0 10k
K1 L1 Laux 0.9
.model npn1 NPN(bf=100)
.model fast D(is=1n rs=1)
.subckt divider top tap bottom
R1 top tap 1k
R2 tap bottom 1k
.ends
"""
_MOVED = {"U1.CS1": "csf", "Q1.gate": "g"} | dict.fromkeys(("Cout1.1", "D1.cathode", "LED1.anode"), "bus")
_BUS = {"supply.current_limit": "3A", "supply.cbus": "2.2uF"}
CHANGED = {
    "MAP3612 with every kind of part": (
        "MAP3612",
        "typical",
        {"circuit": {"add": _ADDED, "connect": _MOVED}},
    ),
    "MAP3612 on a limited bus": ("MAP3612", "typical", _BUS),
}
_RUN = {  # a soft start is cut short, by a parameter that the sheet must carry
    "MAP3612/typical": ("MAP3612", "typical", {}),
    "MAP3514D/typical": ("MAP3514D", "typical", {}),
    "HV9982/typical": ("HV9982", "typical", {}),
    "MAP3242/typical": ("MAP3242", "typical", {"model.T_SS": "0.5ms"}),
    "MP3378/both": ("MP3378", "both", {"model.T_SS1": "0.3ms", "model.T_SS2": "0.2ms"}),
    "MAP3612/diode_short": ("MAP3612", "diode_short", {}),
} | CHANGED


def exports() -> dict[str, str]:
    return {f"{PART}.lib": netgen.model(PART), f"{PART}.kicad_sym": netgen.symbol(PART)}


def _output(folder: Path, *command: str) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def _netlist(folder: Path, schematic: str) -> str:
    _output(folder, "kicad-cli", "sch", "export", "netlist", "--format", "spice", "-o", "net.cir", schematic)
    return (folder / "net.cir").read_text()


def schematic_checks(folder: Path) -> Iterator[tuple[str, bool]]:
    shutil.copytree(PROJECT, folder, dirs_exist_ok=True)
    _output(folder, "kicad-cli", "sch", "erc", "--exit-code-violations", "map3612.kicad_sch")
    expected = netgen.run(reference_design(PART, "typical")).measurements["iled1.mean"]
    _netlist(folder, "map3612.kicad_sch")
    for mode, line in (("plain ngspice", ""), ("KiCad's mode", f"set ngbehavior={KICAD_MODE}\n")):
        (folder / ".spiceinit").write_text(f"set num_threads=1\n{line}")
        found = re.search(r"iled1\s*=\s*(\S+)", _output(folder, ngspice.program(), "-b", "net.cir"))
        amperes = float(found[1]) if found else 0.0
        text = f"The schematic in {mode}: {amperes * 1e3:.1f} mA; the design gives {expected * 1e3:.1f} mA"
        yield text, abs(amperes / expected - 1) < _AGREEMENT


def _violations(sheet: Path) -> int:
    """Errors and warnings of KiCad's electrical check."""
    command = ["kicad-cli", "sch", "erc", "--severity-all", "--format", "json", "-o", "erc.json", sheet.name]
    _output(sheet.parent, *command)
    report = json.loads((sheet.parent / "erc.json").read_text())
    return sum(len(each["violations"]) for each in report["sheets"])


def _simulated(design: Design) -> dict[str, float]:
    """The verdict counts as a value, so that it must be the same."""
    result = netgen.run(design)
    means = {name: x for name, x in result.measurements.items() if name.endswith(".mean")}
    return means | {result.verdict: 1.0}


def _derived(design: Design) -> dict[str, float]:
    predictions = [stage.prediction for stage in catalogue.board_of(design).healthy().stages]
    return {name: x.value for p in predictions for name, x in p.expected.items() if name.endswith(".mean")}


def round_trip(
    folder: Path, title: str, design: Design, values: Callable[[Design], dict[str, float]]
) -> tuple[str, bool]:
    """The design as a schematic, and that read back with the design file beside it."""
    sheet, _ = write_schematic(design, Path(tempfile.mkdtemp(dir=folder)))
    violations, before = _violations(sheet), values(design)
    try:
        after = values(netgen.load_design(sheet.with_suffix(".kicad.toml")))
    except netgen.InputError as error:
        return f"{title}: {error}", False
    worst = max((abs(after.get(name, 0.0) / x - 1) for name, x in before.items() if x), default=1.0)
    text = (
        f"{title}: {violations} violations; {len(before)} values, {values.__name__[1:]}, within {worst:.2%}"
    )
    return text, not violations and worst < _ROUND_TRIP


def round_trips(folder: Path) -> Iterator[tuple[str, bool]]:
    """Some boards are simulated both ways. For the many others, the equations of both must agree."""
    for title, reference in _RUN.items():
        yield round_trip(folder, title, reference_design(*reference), _simulated)
    for deck in sorted(_DECKS.glob("*.cir")):
        yield round_trip(folder, deck.name, netgen.load_design(deck), _derived)
    for part, seed in product(catalogue.PARTS, range(_RANDOM)):
        yield round_trip(folder, f"{part}, random board {seed}", random_design(part, seed), _derived)


def symbol_checks(folder: Path, part: str) -> Iterator[tuple[str, bool]]:
    """Each symbol alone on a sheet, with each pin on a net that is named after its number."""
    (folder / f"{part}.lib").write_text(netgen.model(part))
    for name, body in re.findall(r'(?ms)^  \(symbol "([^"]+)"(.*?)^  \)', netgen.symbol(part)):
        fields = "\n".join(re.findall(r'\(property "(?:Value|Sim)\b.*', body))
        labels = "".join(
            f'(label "pad{number}" (at {127 + float(x):.2f} {127 - float(y):.2f} 0))'
            for x, y, number in re.findall(r'line \(at (\S+) (\S+) .*number "(\d+)"', body)
        )
        (folder / "one.kicad_sch").write_text(
            f'(kicad_sch (version 20231120) (generator "ledspice") (uuid "{_SHEET}")\n'
            f'(lib_symbols (symbol "test:{name}"{body})) {labels}\n'
            f'(symbol (lib_id "test:{name}") (at 127 127 0) (unit 1) (property "Reference" "U1")\n{fields}\n'
            f'(instances (project "one" (path "/{_SHEET}" (reference "U1") (unit 1)))))\n'
            '(sheet_instances (path "/" (page "1"))))'
        )
        line = next((x for x in _netlist(folder, "one.kicad_sch").splitlines() if x.startswith("XU1")), "")
        package = next(p for p in catalogue.part(part).chip.packages if f', {p.name}"' in body)
        pads = list(map(int, re.findall(r"[Pp]ad(\d+)", line)))
        tail = line.split()[1 + len(pads) :]
        wanted = [package.subcircuit, *re.findall(r'"Sim.Params" "([^"]+)"', body)]
        fits = pads == list(range(1, len(package.pins) + 1)) and tail == wanted
        yield f"{name}: {len(pads)} pins in order, {' '.join(tail)}", fits


def main() -> int:
    for name, text in exports().items():
        (PROJECT / name).write_text(text)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        symbols = (check for part in catalogue.PARTS for check in symbol_checks(folder, part))
        failed = False
        for text, passed in chain(schematic_checks(folder), symbols, round_trips(folder)):
            print(f"{'ok' if passed else 'FAIL':5}{text}", flush=True)
            failed |= not passed
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
