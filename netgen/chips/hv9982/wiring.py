"""One HV9982 channel's power stage, with its string, disconnect switch and sense resistors."""

from dataclasses import dataclass

from netgen.boards import topologies as stages
from netgen.boards.faults import Faults
from netgen.chips.hv9982.design import Channel
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.devices import LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE
from netgen.design.devices import chosen

_DIODE_DROP = 0.5
_SHIFTER_OHMS = 200.0  # about as strong as the FLT pin itself


def wire_stage(c: Circuit, faults: Faults, channel: Channel) -> None:
    """Everything that carries power. The LED current's sense voltage is `sensed<n>`."""
    n, devices = faults.where, (LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE)
    gate, source = f"gate{n}", f"source{n}" if channel.csc else f"cs{n}"
    if channel.topology == "buck":
        top, bottom = "vin", stages.buck(c, faults, channel, *devices, gate=gate, sense=source)
    else:
        top, bottom = f"vout{n}", GROUND
        if channel.topology == "boost":
            stages.boost(c, faults, channel, *devices, gate=gate, sense=source)
        else:
            stages.sepic(
                c,
                faults,
                channel,
                *devices,
                gate=gate,
                sense=source,
                l2=channel.l2 or channel.l,
                coupling=channel.ccouple or 0.0,
                damping=channel.damper,
            )
    floating = channel.topology == "buck"
    sense, divided = (f"{name}{n}" + "_floating" * floating for name in ("fdbk", "ovp"))
    faults.string(channel.led, top, f"drain{n}")
    c.add(
        "mosfet",
        f"cut{n}",
        (f"drain{n}", f"flt{n}" + "_floating" * floating, sense),
        chosen(channel.disconnect, LOW_VOLTAGE_MOSFET),
    )
    c.resistor(f"fb{n}", sense, bottom, channel.rfb, key="rfb")
    c.resistor(f"ovp{n}_top", top, divided, channel.rovp_top, key="rovp_top")
    c.resistor(f"ovp{n}_bottom", divided, bottom, channel.rovp_bottom, key="rovp_bottom")
    if floating:  # ideal level shifters, since the pins are referred to ground and the load is not
        c.voltmeter(f"fdbk{n}", sense, bottom)
        c.voltmeter(f"ovp{n}", divided, bottom)
        c.amplifier(f"flt{n}", (f"flt{n}_shifted", bottom), (f"flt{n}", GROUND), 1)
        c.resistor(f"flt{n}", f"flt{n}_shifted", f"flt{n}_floating", _SHIFTER_OHMS, role="stimulus")


@dataclass(frozen=True)
class LosslessValues:
    """Lossless values in continuous conduction, for design rules and time scales."""

    duty: float
    amperes: float  # the mean of what the switch carries
    rise: float  # of that current, in A/s
    fall: float

    @classmethod
    def of(cls, channel: Channel, vin: float) -> "LosslessValues":
        out, henries = channel.volts + _DIODE_DROP, channel.l
        rising, falling = {
            "boost": (vin, out - vin),
            "sepic": (vin, out),
            "buck": (vin - channel.volts, out),
        }[channel.topology]
        if channel.topology == "sepic":
            henries = 1 / (1 / channel.l + 1 / (channel.l2 or channel.l))
        rising, falling = max(rising, 1e-3), max(falling, 1e-3)
        duty = falling / (rising + falling)
        amperes = channel.amperes / (1 if channel.topology == "buck" else 1 - duty)
        return cls(duty, amperes, rising / henries, falling / henries)
