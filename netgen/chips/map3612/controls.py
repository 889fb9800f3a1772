"""How a system dims the MAP3612, and powers it up."""

from netgen.boards.controls import AnalogDimming, Controls

CONTROLS = Controls(
    AnalogDimming("adim", "ADIM", 0.5, 3.0),
    # The chip does not watch the bus, so it must not be told to light before the bus is there.
    orders=(("vcc", "vin", "pwm"), ("vin", "vcc", "pwm"), ("vin", "pwm", "vcc")),
    settings=("sheet.off_time*",),
    advice={
        "sheet.on_time*": "Change rtoff, since the on-time follows the off-time, or narrow the supply's range.",
        "sheet.duty*": 'Set pins.mode = "high", or keep the PWM duty under the over-duty level.',
        "protection.quiet": "Raise l or lower cout, so that the current stays under the short-circuit level.",
    },
)
