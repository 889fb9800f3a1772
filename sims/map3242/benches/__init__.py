"""The MAP3242's datasheet as benches."""

from netgen.verification.bench import Sheet, benches_in

from . import counts, dimming, protection, sinks, strings, supply, switching
from .setup import CONDITIONS

SHEET = Sheet(
    CONDITIONS,
    benches_in(counts, supply, switching, sinks, dimming, strings, protection),
    unbenched={
        "sink_matching": "The model's four sinks are alike; each is checked against the accuracy row.",
        "closed_loop": "Regulation needs a power stage around the chip; the reference designs run it.",
        "start_after_adim": "The model's regulators wait for EN alone, as the sheet's section on them says.",
        "theta_jc": "The model has no case temperature.",
        "temperature_drift": "The sheet's curves are missing, so the model's ratings do not drift.",
        "absolute_maximum_ratings": "Damage and ESD are not modelled.",
    },
)
