"""SIL bands, and the comparisons that keep floating-point noise from deciding anything."""

from typing import Literal

Demand = Literal["low", "high"]

MAX_SIL = 4

# Two figures this close, relatively, are the same number computed in two orders.
ROUNDING = 1e-12

_BAND_EDGES: dict[Demand, tuple[float, ...]] = {
    "low": (1e-1, 1e-2, 1e-3, 1e-4, 1e-5),
    "high": (1e-5, 1e-6, 1e-7, 1e-8, 1e-9),
}


def band(sil: int, demand: Demand) -> tuple[float, float]:
    """Return the included lower and the excluded upper edge of a SIL: PFDavg in low demand, PFH in high demand."""
    edges = _BAND_EDGES[demand]
    return edges[sil], edges[sil - 1]


def least_credit(sil: int) -> float:
    """Return the lowest PFDavg that a hazard may credit to a function of this SIL: the bottom of its band."""
    return _BAND_EDGES["low"][sil]


def just_below(edge: float) -> float:
    """Return the largest figure that is below `edge` by more than rounding."""
    return edge - abs(edge) * ROUNDING


def just_above(limit: float) -> float:
    """Return the largest figure that exceeds `limit` by no more than rounding."""
    return limit + abs(limit) * ROUNDING


def sil_of(figure: float, demand: Demand) -> int:
    """Return the SIL that a PFDavg or PFH earns, or 0 for none."""
    return sum(figure <= just_below(band(sil, demand)[1]) for sil in range(1, MAX_SIL + 1))
