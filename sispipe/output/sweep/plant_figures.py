"""Figures by which one plant compares with another: those of its weakest functions and hazards."""

from collections.abc import Callable, Iterable

from sispipe.domain.target import PFD, PFH

LOWEST_MARGIN, HIGHEST_PFD, HIGHEST_PFH = "lowest_margin", "highest_pfd_avg", "highest_pfh"

_SOURCES = {LOWEST_MARGIN: (min, "margin"), HIGHEST_PFD: (max, PFD), HIGHEST_PFH: (max, PFH)}
PLANT_FIGURES = tuple(_SOURCES)


def plant_figures(
    of_each_function: Callable[[str], Iterable[float | None]], hazard_margins: Iterable[float | None]
) -> dict[str, float | None]:
    """A function that lacks a figure, as one without a design does, is left out of it."""
    values = {figure: list(of_each_function(figure)) for _, figure in _SOURCES.values()}
    values["margin"] += hazard_margins
    return {
        name: weakest((value for value in values[figure] if value is not None), default=None)
        for name, (weakest, figure) in _SOURCES.items()
    }
