"""How a system dims the MAP3242, and powers it up."""

from netgen.boards.controls import AnalogDimming, Controls
from netgen.chips.four_string.stage import ADVICE

CONTROLS = Controls(
    AnalogDimming("adim", "ADIM", 0.9, 2.4),
    # The sheet allows any order, and warns of a larger current when the supply comes last.
    orders=(("vin", "en", "pwm"), ("en", "pwm", "vin")),
    pwm_frequency=1e3,  # its oscillator runs in the dark too, so long periods are slow to simulate
    settings=("sheet.sink_current", "sheet.frequency"),
    advice=ADVICE,
)
