"""Finds the MAP3514D's buck in a user's deck."""

from behavioral.parts import map3514d as part
from netgen.boards.found import stages
from netgen.boards.found.finder import OPEN, Finder
from netgen.boards.found.graph import total
from netgen.circuit.components import GROUND

_NONE = 1e-13  # farads, where the deck has no such capacitor
_DIVIDED = 1e-3  # the share of REF on ADIM, above which it is a divider's


def read(f: Finder) -> None:
    stage = stages.switched(f, 1, "channel.1", "GATE", ["buck"]) or stages.missing(f, "GATE")
    string, drain = stages.only_string(f, stage), stage.switch.drain
    f.need("PGND", "ADIM", "ZCD")
    f.rail("REF", part.V_REF_MAX)
    f.supply("vcc", f.net("VCC"), "VCC", ["VCC"])
    stages.buses(f, [stage])
    f.input("pins.ana_dim", "ANA_DIM", floats=True)
    f.input("channel.1.pwm", "PWM", "signal")
    f.resistor("pins.rcomp", "COMP", f.value(part.V_COMP), "Rcomp", needed=False)
    f.flag("FLT")
    _adim(f)
    _line(f, stage.bus)
    ring = f.graph.capacitors(drain, {stage.switch.source, GROUND, *f.graph.near(stage.bus)})
    f.set("channel.1.cds", max(total(ring), _NONE), ring, "Cds1")
    ways = f.graph.walk(f.net("ZCD"), lambda x, _: x.ohms is not None and drain not in x.nets)
    nets = {net: way for net, way in ways if net not in f.graph.held}
    coupling = f.graph.capacitors(drain, nets)
    way = next((nets[net] for x in coupling for net in x.nets if net in nets), ())
    f.set("channel.1.czcd", max(total(coupling), _NONE), coupling, "Czcd")
    f.set("channel.1.rzcd", max(sum(x.ohms or 0.0 for x in way), 1e-4), way, "Rzcd")
    ohms = stages.sense(f, stage, "CS")
    stages.light(f, 1, stage.table, string, f.value(part.A_V) * f.volts("ADIM") / ohms)


def _adim(f: Finder) -> None:
    """From REF through a divider, or else from a source of its own."""
    net, ref = f.net("ADIM"), f.net("REF")
    network, ohms = f.network(net), max(f.source_ohms(net), 1e-3)
    divided = ref in network.border and not network.sources
    share = (
        min(max(f.ratio("ADIM", ref, volts=f.value(part.V_REF_MAX)), _DIVIDED), 1 - 1e-6) if divided else 0.5
    )
    resistors = [x for x in network.parts if x.letter == "r"] * divided
    lower = [x for x in resistors if GROUND in x.nets]
    f.set("pins.rref", min(ohms / share, OPEN), [x for x in resistors if x not in lower], "Rref")
    f.set("pins.radim", min(ohms / (1 - share), 10 * OPEN), lower, "Radim")
    if not divided:
        f.level("ADIM", net)


def _line(f: Finder, bus: str) -> None:
    """LINE may come from another source than the bus, so its level counts, and not its divider."""
    volts = f.volts_at(bus)
    f.divider("pins.rline", "LINE", bus, GROUND, "Rline", volts)
    share, table = min(max(f.volts("LINE") / volts, 1e-5), 1 - 1e-6), f.reading.table
    table["pins.rline_bottom"] = min(table["pins.rline_bottom"], 1e4)
    table["pins.rline_top"] = max(table["pins.rline_bottom"] * (1 / share - 1), 1e-4)
