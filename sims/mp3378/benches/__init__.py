"""The MP3378's datasheet as benches. Each side has test conditions of its own, with the other one off."""

from netgen.verification.bench import Sheet, benches_in

from . import buck_regulation, buck_supply, buck_switching, led_boost, led_protection, led_sinks, led_supply

SHEET = Sheet(
    {},
    benches_in(
        led_supply, led_boost, led_sinks, led_protection, buck_supply, buck_switching, buck_regulation
    ),
    unbenched={
        "temperature_drift": "The sheet's curves were not available, so the model's ratings do not drift.",
        "absolute_maximum_ratings": "Damage and ESD are not modelled.",
        "external_bootstrap_diode": "It improves efficiency, and the model's switch does not vary with its drive.",
    },
)
