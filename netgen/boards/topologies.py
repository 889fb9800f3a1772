"""Power stages. Each is written once, and feeds both the netlist and lcapy.

The devices that they are given are the generic ones, for a design that names no vendor's.
"""

import math

from pydantic import Field

from netgen.boards.faults import Faults
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.devices import Device
from netgen.design.devices import Diode, Mosfet, chosen
from netgen.design.fields import Farads, Henries, Ohms, OhmsOrZero, Section, SenseOhms


class PowerStage(Section):
    """The keys that every converter with an external switch has."""

    l: Henries = Field(description='the inductor, such as "2mH"')  # noqa: E741 (the file's key)
    cout: Farads = Field(description='the output capacitor, such as "330nF"')
    rcs: SenseOhms = Field(description='the resistor that senses the switch current, such as "2R2"')
    dcr: Ohms | None = None
    esr: Ohms = 0.02
    rp: Ohms | None = None
    rgate: OhmsOrZero = 0.0
    mosfet: Mosfet | None = None
    diode: Diode | None = None

    @property
    def winding(self) -> float:
        """The inductor's resistance. The default is typical of small power inductors: 0.9 Ω at 2 mH."""
        return self.dcr or float(f"{20 * math.sqrt(self.l):.2g}")

    @property
    def core_loss(self) -> float:
        """The resistance across the inductor; without one, an idle stage rings for ever. Q = 300 at 100 kHz."""
        return self.rp or float(f"{300 * 2 * math.pi * 100e3 * self.l:.2g}")


def inductor(c: Circuit, faults: Faults, n: int | str, stage: PowerStage, a: str, b: str) -> None:
    c.inductor(
        f"{n}", a, b, stage.l, dcr=stage.winding, core=stage.core_loss, key="l" if n == faults.where else "l2"
    )
    if n == faults.where:
        faults.short("inductor_short", a, b, f"L{n}")


def low_side_switch(
    c: Circuit, faults: Faults, stage: PowerStage, mosfet: Device, *, gate: str, sense: str
) -> None:
    """The MOSFET from `sw<n>` to `sense`, and the sense resistor from there to ground."""
    n = faults.where
    if stage.rgate:
        c.resistor(f"gate{n}", gate, f"{gate}_fet", stage.rgate, key="rgate")
    c.add(
        "mosfet",
        f"{n}",
        (f"sw{n}", f"{gate}_fet" if stage.rgate else gate, sense),
        chosen(stage.mosfet, mosfet),
    )
    c.resistor(f"cs{n}", faults.opening("rcs_open", sense, f"Rcs{n}"), GROUND, stage.rcs, key="rcs")
    faults.short("ds_short", f"sw{n}", sense, f"Q{n}")
    faults.short("rcs_short", sense, GROUND, f"Rcs{n}")


def rectifier(c: Circuit, faults: Faults, diode: Device, anode: str, cathode: str) -> None:
    n = faults.where
    c.add("diode", f"{n}", (faults.opening("diode_open", anode, f"D{n}"), cathode), diode)
    faults.short("diode_short", anode, cathode, f"D{n}")


def buck(
    c: Circuit, faults: Faults, stage: PowerStage, mosfet: Device, diode: Device, *, gate: str, sense: str
) -> str:
    """A low-side buck whose load hangs from `vin`. Returns the load's other net; `vout<n>` is across it."""
    n = faults.where
    cathode = f"cathode{n}"
    c.capacitor(f"out{n}", "vin", cathode, stage.cout, esr=stage.esr, key="cout")
    inductor(c, faults, n, stage, cathode, f"sw{n}")
    rectifier(c, faults, chosen(stage.diode, diode), f"sw{n}", "vin")
    low_side_switch(c, faults, stage, mosfet, gate=gate, sense=sense)
    with c.owned_by(f"Cout{n}"):
        c.voltmeter(f"vout{n}", "vin", cathode)
    return cathode


def boost(
    c: Circuit, faults: Faults, stage: PowerStage, mosfet: Device, diode: Device, *, gate: str, sense: str
) -> None:
    """A boost from `vin` to `vout<n>`."""
    n = faults.where
    inductor(c, faults, n, stage, "vin", f"sw{n}")
    low_side_switch(c, faults, stage, mosfet, gate=gate, sense=sense)
    rectifier(c, faults, chosen(stage.diode, diode), f"sw{n}", f"vout{n}")
    c.capacitor(f"out{n}", f"vout{n}", GROUND, stage.cout, esr=stage.esr, key="cout")


def sepic(
    c: Circuit,
    faults: Faults,
    stage: PowerStage,
    mosfet: Device,
    diode: Device,
    *,
    gate: str,
    sense: str,
    l2: float,
    coupling: float,
    damping: tuple[float, float],
) -> None:
    """A SEPIC from `vin` to `vout<n>`, with two separate inductors; the second's current is `il<n>b`.

    `damping` is a resistor and a capacitor across the coupling capacitor, which otherwise rings with the
    inductors under current-mode control. A capacitor of zero leaves both out.
    """
    n = faults.where
    inductor(c, faults, n, stage, "vin", f"sw{n}")
    low_side_switch(c, faults, stage, mosfet, gate=gate, sense=sense)
    c.capacitor(f"couple{n}", f"sw{n}", f"anode{n}", coupling, esr=stage.esr, key="ccouple")
    if damping[1]:
        c.resistor(f"damp{n}", f"sw{n}", f"damp{n}", damping[0], key="rdamp")
        c.capacitor(f"damp{n}", f"damp{n}", f"anode{n}", damping[1], key="cdamp")
    inductor(c, faults, f"{n}b", stage.model_copy(update={"l": l2}), GROUND, f"anode{n}")
    rectifier(c, faults, chosen(stage.diode, diode), f"anode{n}", f"vout{n}")
    c.capacitor(f"out{n}", f"vout{n}", GROUND, stage.cout, esr=stage.esr, key="cout")
