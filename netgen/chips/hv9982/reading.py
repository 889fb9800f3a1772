"""Finds the HV9982's channels in a user's deck."""

from behavioral.parts import hv9982 as part
from netgen.boards.found import stages
from netgen.boards.found.finder import Finder
from netgen.boards.found.graph import total
from netgen.boards.found.stages import FoundStage
from netgen.boards.found.strings import String


def read(f: Finder) -> None:
    channels = stages.channels(f, "GATE", part.CHANNELS, ["boost", "sepic", "buck"])
    strings = {n: stages.only_string(f, stage, sensed=True) for n, stage in channels.items()}
    for n, string in strings.items():
        stages.disconnect(f, n, string, f"FLT{n}")
    f.need("VDD")
    if f.is_supplied("VDD"):
        f.supply(
            "vdd",
            f.net("VDD"),
            "VDD",
            [pin for pin, net in f.graph.pins.items() if net == f.net("VDD") and "VDD" in pin],
        )
    else:
        f.need("VIN")
        f.level("VIN", f.net("VIN"), "VIN")
        f.rail("VDD", part.V_DD)
    stages.buses(f, channels.values())
    f.capacitor("supply.cvdd", "VDD", "Cvdd")
    f.clock("pins.clk", "CLK")
    for pin in ("SKIP", "RAMP"):
        f.capacitor(f"pins.c{pin.lower()}", pin, f"C{pin.lower()}")
    f.input("pins.en", "EN")
    for pin in ("S1", "S2"):
        f.input(f"pins.{pin.lower()}", pin, floats=True)
    for n, stage in channels.items():
        _channel(f, stage, strings[n])


def _channel(f: Finder, stage: FoundStage, string: String) -> None:
    n, table, source = stage.number, stage.table, stage.switch.source
    f.need(f"VDD{n}", f"GND{n}", f"FDBK{n}")
    f.set(f"{table}.topology", stage.topology)
    f.input(f"{table}.pwm", f"PWMD{n}", "signal")
    f.input(f"{table}.ref", f"REF{n}")
    f.compensation(f"COMP{n}", table, f"{n}")
    f.reading.table[f"{table}.cc"] = max(f.reading.table[f"{table}.cc"], 1e-13)
    cs = f.net(f"CS{n}")
    slope = [x for x in f.graph.at(cs) if x.letter == "c" and x.far(cs) in f.graph.near(source)]
    coupled = bool(slope) and cs != source and f.transfer(f"CS{n}", source) < 1e-4
    if coupled:
        f.set(f"{table}.csc", total(slope), slope, f"Csc{n}")
        f.set(
            f"{table}.rsc",
            min(f.source_ohms(cs), 1e10),
            [x for x in f.graph.at(cs) if x.letter == "r"],
            f"Rsc{n}",
        )
    stages.sense(f, stage, f"CS{n}", coupled=coupled)
    seen = [
        (level, f.transfer(f"FDBK{n}", level.start, level.end))
        for level in (*string.above, *string.below)
        if level.steps[0].part.letter == "r"
    ]
    sensing, ohms = [x for x, gain in seen if gain > 1e-4], sum(gain for _, gain in seen if gain > 1e-4)
    if not sensing:
        problem = (
            f'is on "{f.net(f"FDBK{n}")}", which does not see the current in {stages.listed(string.members)}'
        )
        raise f.pin_error(f"FDBK{n}", f"{problem}; connect it to a sense resistor under that string")
    resistors = [step.part for level in sensing for step in level.steps]
    f.set(f"{table}.rfb", float(f"{ohms:.7g}"), resistors, f"Rfb{n}")
    stages.light(f, n, table, string, f.volts(f"REF{n}") / ohms, own=ohms)
    f.divider(f"{table}.rovp", f"OVP{n}", stage.top, stage.bottom, f"Rovp{n}", f.reading.strings[-1].volts)
