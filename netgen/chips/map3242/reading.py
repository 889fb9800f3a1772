"""Finds the MAP3242's boost and strings in a user's deck."""

from behavioral.parts import map3242 as part
from netgen.boards.found import stages
from netgen.boards.found.finder import Finder
from netgen.boards.found.reading import Site
from netgen.chips.four_string import reading
from netgen.circuit.components import GROUND


def read(f: Finder) -> None:
    stage = stages.switched(f, 1, "boost", "GATE", ["boost"]) or stages.missing(f, "GATE")
    strings = reading.strings(f, stage, "FB")
    f.need("VIN", "PGND", "LGND", "ISET", "FSW")
    f.rail("VDD", part.V_VDD)
    f.rail("VLDO", part.V_VLDO)
    stages.buses(f, [stage])
    f.level("VIN", f.net("VIN"), "VIN")
    f.flag("PGOOD")
    f.meter("VIN", "ichip", "vin_pin")
    for pin in ("ADIM", "VLS", "EN"):
        f.input(f"pins.{pin.lower()}", pin)
    f.input("pins.pwm", "PWM", "signal")
    for pin in ("VDD", "VLDO"):
        f.capacitor(f"pins.c{pin.lower()}", pin, f"C{pin.lower()}")
    adim = max(f.volts("ADIM"), f.value(part.V_ISET_LOW))
    riset = f.resistor("pins.riset", "ISET", adim, "Riset")
    f.resistor("pins.rfsw", "FSW", f.value(part.V_FSW), "Rfsw")
    f.reading.sites += [Site(f"{pin.lower()}_short", 1, (f.net(pin), GROUND)) for pin in ("ISET", "FSW")]
    reading.boost(f, stage, strings, "CS", f.value(part.K_ISET) * adim / riset)
