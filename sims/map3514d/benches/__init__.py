"""The MAP3514D's datasheet as benches."""

from netgen.verification.bench import Sheet, benches_in

from . import dimming, monitors, shorts, supply, switching
from .setup import CONDITIONS

SHEET = Sheet(
    CONDITIONS,
    benches_in(supply, switching, dimming, shorts, monitors),
    unbenched={
        "v_vcc.up_to_18v": "Over-voltage protection stops the gate at 16 V; the recommended 15 V is tested.",
        "temperature_drift": "The curves were not available, so the model's ratings do not drift.",
        "absolute_maximum_ratings": "Damage and ESD are not modelled.",
        "theta_jc": "The model has no case temperature.",
    },
)
