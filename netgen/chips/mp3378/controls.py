"""How a system dims the MP3378, and powers it up."""

from behavioral.parts import mp3378_led as part
from netgen.boards.controls import AnalogDimming, Controls
from netgen.chips.four_string.stage import ADVICE

CONTROLS = Controls(
    AnalogDimming("adim", "ADIM", 0.5, part.V_ADIM_HIGH.typ),  # the current ends at 0.41 V
    orders=(("vin", "pwm", "en"), ("vin", "en", "pwm")),  # the sheet recommends the first
    settings=("sheet.sink_current", "sheet.frequency"),
    advice=ADVICE
    | {
        "protection.quiet": "If the overload latch acts, lower boost.cout or boost.rcs. If the over-voltage "
        "protection does, raise boost.rovp_top. If the buck hiccups, lower buck.cout or its load."
    },
)
