"""An inductor that saturates, as a gapped ferrite does.

With x = Φ / L₀, the current that its flux would take without saturation,

    i = x · (1 + EXCESS · (1 − (1 + (x / knee)^ORDER)^(−1 / ORDER)))

The knee is placed so that dΦ/di has lost 30 % at `isat`, which is how most makers define that current. The current is a
rising function of the flux, so every time step has one solution. With L as a function of i, a long step has several.
"""

from typing import Self

_AT_ISAT = 0.7


class Saturating(float):
    """The inductance at no current. Whatever takes it for a plain number sees the inductor unsaturated."""

    EXCESS = 19  # the winding keeps a twentieth of the inductance without its core
    ORDER = 12  # even, so that both directions are alike

    isat: float

    def __new__(cls, henries: float, isat: float) -> Self:
        inductance = super().__new__(cls, henries)
        inductance.isat = isat
        return inductance

    def __reduce__(self) -> tuple[type[Self], tuple[float, float]]:
        return type(self), (float(self), self.isat)

    @property
    def knee(self) -> float:
        return self.isat * _KNEE


def lost(share: float) -> float:
    """The part of the inductance that is lost where x is this share of `isat`."""
    n = Saturating.ORDER
    return float(1 - 1 / (1 + Saturating.EXCESS * (1 - (1 + (share / _KNEE) ** n) ** (-1 - 1 / n))))


def _knee() -> float:
    n, excess = Saturating.ORDER, Saturating.EXCESS
    u = (1 - (1 / _AT_ISAT - 1) / excess) ** (-n / (n + 1)) - 1  # (x / knee)^n at isat
    return float(u ** (-1 / n) / (1 + excess * (1 - (1 + u) ** (-1 / n))))


_KNEE = _knee()  # 1.34 times isat
