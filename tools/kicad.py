"""Proves the symbols and the shipped schematic through kicad-cli, after refreshing that project's exports.

python -m tools.kicad
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.spice import ngspice

PROJECT, PART = Path(__file__).parents[1] / "docs/kicad", "MAP3612"
KICAD_MODE = "kiltpsa"  # its default, "PSpice and LTSpice"
_SHEET = "00000000-0000-4000-8000-000000000001"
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
        checks = [
            *schematic_checks(folder),
            *(c for part in catalogue.PARTS for c in symbol_checks(folder, part)),
        ]
    for text, passed in checks:
        print(f"{'ok' if passed else 'FAIL':5}{text}")
    return int(not all(passed for _, passed in checks))


if __name__ == "__main__":
    sys.exit(main())
