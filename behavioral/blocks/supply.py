"""Linear regulators."""

from behavioral.blocks.sensing import above
from behavioral.builder import Builder
from behavioral.signals import Analog, Logic, Node, Value, analog, clamp, minimum

_PIN_CAPACITANCE = 100e-12  # keeps an output without its bypass capacitor continuous


def regulator(
    m: Builder,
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
) -> Analog:
    """Holds `out` at `volts` above `ground`, through `ohms`, from `supply`. It sources only, up to `limit`.

    Returns its current. `enable` must be low at time zero: the operating point of a saturating source is hard to find.
    """
    wanted: Analog = volts * m.level(f"{name}_enabled", enable)
    available = supply.against(ground) - dropout
    error = m.signal(f"{name}_error", minimum(wanted, available) - out.against(ground))
    amperes = m.signal(f"{name}_current", clamp(error / ohms, 0, limit))
    m.current(name, supply, out, amperes)
    # These only place time points. At the limit, or behind a rising supply, the output climbs in a straight
    # line. The step grows until it carries the output past its target, and nothing here can pull it back.
    above(m, f"{name}_regulating", available, volts, within=2e-3)
    above(m, f"{name}_limiting", error, analog(limit) * ohms, within=0.02)
    m.capacitor(f"{name}_c", out, ground, _PIN_CAPACITANCE)
    return amperes
