"""How long `ledspice loop` takes, on each part's typical design and on the one with the most loops."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from netgen.boards.stage import LoopStage
from netgen.chips import catalogue
from netgen.chips.designs import load
from tools.benchmarks import command, report

_TARGET = 120  # seconds, on two cores


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        boards = {
            path: catalogue.board_of(load(path, {}))
            for path in sorted(catalogue.part(part).folder.glob("*.toml"))
        }
        typical: Path = catalogue.part(part).folder / "typical.toml"
        if not isinstance(boards[typical].stages[0], LoopStage):
            continue
        largest = max([typical, *boards], key=lambda path: len(boards[path].converters()))
        for path in dict.fromkeys([typical, largest]):
            with tempfile.TemporaryDirectory() as out:
                seconds, _ = command("loop", str(path), "--out", out)
            report(f"ledspice loop {part.lower()}/{path.stem}", seconds, "s", _TARGET)
