"""Linear regulators."""

from behavioral.model import Model
from behavioral.signals import Analog, Logic, Node, Value, clamp, minimum

_PIN_CAPACITANCE = 100e-12  # keeps an output without its bypass capacitor continuous


def regulator(
    m: Model,
    name: str,
    *,
    supply: Node,
    out: Node,
    ground: Node,
    volts: Value,
    limit: Value,
    dropout: Value,
    enable: Logic,
    ohms: Value = 2.0,
) -> None:
    """Holds `out` at `volts` above `ground`, through `ohms`, from `supply`. It sources only, up to `limit`.

    `enable` must be low at time zero: the operating point of a saturating source is hard to find.
    """
    wanted: Analog = volts * m.level(f"{name}_enabled", enable)
    target = minimum(wanted, supply.against(ground) - dropout)
    m.current(name, supply, out, clamp((target - out.against(ground)) / ohms, 0, limit))
    m.capacitor(f"{name}_c", out, ground, _PIN_CAPACITANCE)
