"""Axes and series for a chart, in the coordinates of its SVG.

A run's charts are simple, and Matplotlib would take several times as long to draw them as a small search takes.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sispipe.domain.formatting import amount, scientific
from sispipe.domain.sil import MAX_SIL, Demand, band

_MOST_TICKS = 7
_MOST_DECADES = 12
_MARGIN = 0.05  # of the values' span, on either side
_DECADE_MARGIN = 0.08

Point = tuple[float, float]
Shape = Literal["line", "dashes", "stems", "dot", "circle", "cross", "diamond", "star"]  # stems join points in pairs
Colour = Literal["blue", "orange", "grey", "red"]


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    is_logarithmic: bool = False
    minor_ticks: Sequence[float] = ()
    bands: Sequence[tuple[float, float, int]] = ()  # the edges of each SIL, and the SIL

    def share(self, value: float) -> float:
        """Return how far along the axis the value lies. One beyond an end is drawn at that end."""
        scale: Callable[[float], float] = math.log10 if self.is_logarithmic else float
        return (scale(min(max(value, self.low), self.high)) - scale(self.low)) / (scale(self.high) - scale(self.low))


def linear_axis(label: str, values: Sequence[float], *, is_padded: bool = True, is_whole: bool = False) -> Axis:
    """The ticks are 1, 2 or 5 times a power of ten apart."""
    low, high = min(values), max(values)
    if high - low <= 1e-6 * abs(high):  # closer values would get equal labels
        spread = max(abs(high) * _MARGIN, float(is_whole)) or 1.0
        low, high = max(low - spread, min(low, 0.0)), high + spread
    elif is_padded:
        low, high = low - (high - low) * _MARGIN, high + (high - low) * _MARGIN
    least_step = max((high - low) / _MOST_TICKS, float(is_whole))
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    ticks = [count * step for count in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]
    text = scientific if high < 0.01 and len(set(map(scientific, ticks))) == len(ticks) else amount
    return Axis(label, low, high, [(tick, text(tick)) for tick in ticks if tick >= 0])


def risk_axis(label: str, values: Sequence[float], demand: Demand) -> Axis:
    """Return an axis of whole decades around the values, with the SIL bands."""
    top = math.ceil(math.log10(max(values)) + _DECADE_MARGIN)
    bottom = max(math.floor(math.log10(min(values)) - _DECADE_MARGIN), top - _MOST_DECADES)
    decades = range(bottom, top + 1)
    bands = [(*band(sil, demand), sil) for sil in range(1, MAX_SIL + 1)]
    return Axis(
        label,
        10.0**bottom,
        10.0**top,
        [(10.0**decade, f"1e{decade}" if decade else "1") for decade in decades],
        is_logarithmic=True,
        minor_ticks=[digit * 10.0**decade for decade in decades[:-1] for digit in range(2, 10) if len(decades) < 8],
        bands=[(low, high, sil) for low, high, sil in bands if bottom < math.log10(low * high) / 2 < top],
    )


@dataclass(frozen=True)
class Series:
    label: str
    shape: Shape
    colour: Colour
    points: Sequence[Point]


@dataclass
class Plot:
    across: Axis
    up: Axis
    series: list[Series] = field(default_factory=list)

    width, height = 760, 262
    left, right, top, bottom = 84, 712, 10, 218  # of the area between the axes

    def x(self, value: float) -> float:
        return round(self.left + (self.right - self.left) * self.across.share(value), 1)

    def y(self, value: float) -> float:
        return round(self.bottom - (self.bottom - self.top) * self.up.share(value), 1)

    def add(self, label: str, shape: Shape, colour: Colour, values: Iterable[Point]) -> None:
        """A series without values is left out, in the legend too."""
        if points := [(self.x(across), self.y(up)) for across, up in values]:
            self.series.append(Series(label, shape, colour, points))

    def add_level(self, label: str, colour: Colour, value: float) -> None:
        self.add(label, "dashes", colour, [(self.across.low, value), (self.across.high, value)])
