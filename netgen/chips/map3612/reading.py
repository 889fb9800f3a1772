"""Finds the MAP3612's channels in a user's deck."""

from behavioral.parts import map3612 as part
from netgen.boards.found import stages
from netgen.boards.found.finder import Finder


def read(f: Finder) -> None:
    channels = stages.channels(f, "GATE", (1, 2), ["buck"])
    strings = {n: stages.only_string(f, stage) for n, stage in channels.items()}
    f.supply("vcc", f.net("VCC"), "VCC", ["VCC"])
    stages.buses(f, channels.values())
    f.input("pins.adim", "ADIM")
    for pin in ("MODE", "SEL"):
        f.input(f"pins.{pin.lower()}", pin, floats=True)
    for n, stage in channels.items():
        f.need(f"PGND{n}", f"TOFF{n}")
        f.input(f"channel.{n}.pwm", f"PWM{n}", "signal")
        f.resistor(f"channel.{n}.rtoff", f"TOFF{n}", f.value(part.V_TOFF), f"Rtoff{n}")
        ohms = stages.sense(f, stage, f"CS{n}")
        stages.light(f, n, stage.table, strings[n], f.value(part.A_V) * f.volts("ADIM") / ohms)
