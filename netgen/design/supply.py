"""The `[supply]` table: what every part's has, and the bus's cut-off, current limit and ripple."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator, Field

from netgen.design.fields import Farads, PositiveAmperes, PositiveVolts, Seconds, Section, Volts, quantity


@dataclass(frozen=True)
class Flag:
    """A chip's fault output. It is raised while the net `high` is more than `volts` above the net `low`.

    An open drain is read against the rail that pulls it up, so a chip with no power raises no flag.
    """

    name: str
    high: str
    low: str
    volts: float


class Cutoff(Section):
    on: Annotated[str, BeforeValidator(lambda name: str(name).strip().lower())] = Field(
        description='the chip\'s fault flag, "flt" or "pgood"'
    )
    after: Seconds = 0.0


class Ripple(Section):
    amplitude: PositiveVolts = Field(description='half of its peak to peak, such as "10V"')
    frequency: Annotated[float, quantity("Hz", 1, 1e6)] = Field(description='such as "120Hz"')


class Supply(Section):
    """All but `rise` apply to the bus, `vin`, alone."""

    vin: Volts = Field(description='the supply, such as "24V"')
    rise: Seconds = 0.0
    cutoff: Cutoff | None = None
    current_limit: PositiveAmperes | None = None
    ripple: Ripple | None = None
    cbus: Farads | None = None


class BusAndVcc(Supply):
    """The supplies of a chip that does not run from its power stage's bus."""

    vin: Volts = Field(description='the bus, such as "200V"')
    vcc: Volts = Field(description='the chip\'s supply, such as "12V"')
    rise: Seconds = 20e-6
