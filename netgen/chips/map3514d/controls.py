"""How a system dims the MAP3514D, and powers it up."""

from behavioral.parts import map3514d as part
from netgen.boards.controls import AnalogDimming, Controls

CONTROLS = Controls(
    AnalogDimming("ana_dim", "ANA_DIM", 0.0, part.ANA_DIM_FULL),
    orders=(("vcc", "vin", "pwm"), ("vin", "vcc", "pwm"), ("vin", "pwm", "vcc")),
    settings=("sheet.adim",),
    advice={
        "sheet.o*_time1": "Change l, since the on-time and the off-time both follow it.",
        "protection.quiet": "If the line protection acts, centre the LINE divider on the supply's range. If the "
        "sense-resistor test does, lower l. If the short-circuit protection does, raise l or lower cout.",
    },
)
