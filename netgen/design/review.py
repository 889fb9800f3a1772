"""The `[review]` table: the conditions that a board must stand, and the faults that it must survive."""

from typing import Self

from pydantic import Field, model_validator

from netgen.design.fields import Celsius, Hertz, PositiveVolts, Section


class SupplyRange(Section):
    min: PositiveVolts | None = None
    max: PositiveVolts | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min and self.max and self.min > self.max:
            raise ValueError("its min is above its max; swap them")
        return self


class Review(Section):
    vin: SupplyRange = Field(default=SupplyRange(), description='such as { min = "180V", max = "220V" }')
    ambient: Celsius | None = Field(default=None, description="the highest ambient temperature")
    pwm_frequency: Hertz | None = Field(default=None, description='of the dimming curve, such as "200Hz"')
    survive: list[str] | None = Field(
        default=None, description='the faults that decide, such as ["led_open", "short D1"]'
    )
