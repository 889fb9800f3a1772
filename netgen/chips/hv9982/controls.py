"""How a system dims the HV9982, and powers it up."""

from dataclasses import replace

from behavioral.parts import hv9982 as part
from netgen.boards.controls import AnalogDimming, Controls

CONTROLS = Controls(
    AnalogDimming("ref", "REF", 0.1, 1.25),  # lower down, the amplifier's offset of 5 mV is over 5 %
    orders=(("vin", "vdd", "en", "pwm"), ("vin", "vdd", "pwm", "en")),
    pwm_frequency=1e3,  # its clock runs in the dark too, so long periods are slow to simulate
    advice={
        "sheet.ovp*": "Raise rovp_top, so that the over-voltage level is above the string.",
        "sheet.vin": "Narrow the supply's range, or give the chip a supply of its own with supply.vdd.",
        "protection.quiet": "Raise cc or lower cout, so that COMP winds up less while the output charges. If the "
        "over-voltage protection acts, raise rovp_top.",
    },
)

BY_VOLTAGE = replace(
    CONTROLS, analog=AnalogDimming("pwm", "PWMD", 0.0, part.V_RAMP.typ), pulsed={"pins.s1": "low"}
)
"""With S1 high, a voltage on PWMD sets the duty of the chip's own dimming pulses."""
