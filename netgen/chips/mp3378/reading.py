"""Finds the MP3378's LED side, its buck, or both, in a user's deck."""

from behavioral.parts import mp3378_buck as buck_part
from behavioral.parts import mp3378_led as led_part
from netgen.boards.found import stages
from netgen.boards.found.finder import Finder
from netgen.boards.found.graph import total
from netgen.chips.four_string import reading
from netgen.chips.mp3378.buck import NUMBER
from netgen.circuit.components import GROUND


def read(f: Finder) -> None:
    stage = stages.switched(f, 1, "boost", "GATE", ["boost"])
    out = stages.synchronous(f, NUMBER, "buck", "SW")
    if stage is None and out is None:
        raise f.error(
            "GATE drives no MOSFET, and SW has no inductor, so neither side is used; check those nets"
        )
    strings = reading.strings(f, stage, "LED") if stage else {}
    f.rail("VCC1", led_part.V_CC1)
    f.rail("VCC2", buck_part.V_CC2)
    if out:
        _buck(f, out, alone=stage is None)
    if stage is None:
        return
    f.need("VIN1", "ISET", "OSC")
    stages.buses(f, [stage])
    f.level("VIN", f.net("VIN1"), "VIN1")
    f.meter("VIN1", "ichip", "vin1")
    f.input("pins.en", "EN")
    f.input("pins.adim", "ADIM", "signal", floats=True)
    f.input("pins.pwm", "PWM", "signal")
    f.capacitor("pins.cvcc1", "VCC1", "Cvcc1")
    riset = f.resistor("pins.riset", "ISET", f.value(led_part.V_ISET), "Riset")
    f.resistor("pins.rosc", "OSC", f.value(led_part.V_OSC), "Rosc")
    low, high = f.value(led_part.V_ADIM_LOW), f.value(led_part.V_ADIM_HIGH)
    share = min(max((f.volts("ADIM") - low) / (high - low), 0.0), 1.0)
    reading.boost(f, stage, strings, "ISENSE", share * f.value(led_part.I_LED) * led_part.R_ISET_TEST / riset)


def _buck(f: Finder, out: str, *, alone: bool) -> None:
    f.need("VIN2", "GND2", "AGND", "FB", "BST")
    if alone:
        f.supply("vin", f.net("VIN2"), "VIN2")
    else:
        f.level(f"bus{NUMBER}", f.net("VIN2"), "VIN2")
    f.meter("VIN2", "iin2", "vin2")
    share, ohms = f.ratio("FB", out, volts=5.0), f.source_ohms(f.net("FB"), {out: 0.0})
    if not 1e-3 < share <= 1.001:
        raise f.pin_error(
            "FB", f'is on "{f.net("FB")}", which does not see the output, "{out}"; add the divider'
        )
    share, resistors = min(share, 1 - 1e-6), f.network(f.net("FB"), forced=[out]).parts
    # To the amplifier, a divider with a resistor in front of the pin is a plain one of higher resistance.
    f.set("buck.r1", max(ohms / share, 1e-4), [x for x in resistors if out in x.nets], "Rfb1")
    f.set(
        "buck.r2",
        min(max(ohms / (1 - share), 1e-4), 1e10),
        [x for x in resistors if GROUND in x.nets],
        "Rfb2",
    )
    f.set("buck.rt", 0.0)
    bst, switch = f.net("BST"), f.graph.near(f.net("SW"))
    nets = [net for net, _ in f.graph.walk(bst, lambda x, _: x.letter == "r")]
    capacitors = [x for net in nets for x in f.graph.at(net) if x.letter == "c" and x.far(net) != GROUND]
    if not capacitors or bst in switch:
        raise f.pin_error("BST", "has no capacitor to SW; add the bootstrap capacitor")
    f.set("buck.cbst", total(capacitors), capacitors, "Cbst")
    f.set("buck.rbst", 0.0)
    f.capacitor("buck.cvcc", "VCC2", "Cvcc2")
    if not f.network(f.net("AAM")).sources and f.volts("AAM") < 1e-3:
        f.resistor("buck.raam", "AAM", 1.0, "Raam", needed=False)
    elif (volts := f.volts("AAM")) < f.value(buck_part.V_CCM):
        f.set("buck.raam", volts / f.value(buck_part.I_AAM) + f.source_ohms(f.net("AAM")))
    f.clock("buck.sync", "SYNC", needed=False)
    stages.load(f, NUMBER, "buck.load", out, f.value(buck_part.V_FB) / share)
