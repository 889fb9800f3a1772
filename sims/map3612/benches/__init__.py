"""The MAP3612's datasheet as benches."""

from netgen.verification.bench import Sheet, benches_in

from . import drain_short, over_duty, regulation, short_circuit, supply, switching
from .setup import CONDITIONS

SHEET = Sheet(
    CONDITIONS,
    benches_in(supply, switching, regulation, short_circuit, drain_short, over_duty),
    unbenched={
        "t_on_max.against_adim": "Only the point at ADIM = 3 V is known; the model keeps it throughout.",
        "temperature_drift": "The curves were not available, so the model's ratings do not drift.",
        "absolute_maximum_ratings": "Damage and ESD are not modelled.",
        "thermal_resistance": "The chip has no thermal protection, so no pin shows its temperature.",
    },
)
