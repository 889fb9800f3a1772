"""The HV9982's datasheet as benches."""

from netgen.verification.bench import Sheet, benches_in

from . import amplifier, dimming, drivers, protection, supply, switching
from .setup import CONDITIONS

SHEET = Sheet(
    CONDITIONS,
    benches_in(supply, switching, drivers, amplifier, dimming, protection),
    unbenched={
        "i_bias.typical": "The model's inputs only leak, so the row's maximum is checked and its 0.5 nA is not.",
        "v_cm.beyond": "The sheet does not say what the amplifiers do outside their input range.",
        "power_topologies": "Boost, SEPIC and buck are circuits around the chip; the reference designs run them.",
        "temperature_drift": "The sheet has no curves, so the model's ratings do not drift.",
        "absolute_maximum_ratings": "Damage and ESD are not modelled.",
        "thermal_resistance": "The chip has no thermal protection, so no pin shows its temperature.",
    },
)
