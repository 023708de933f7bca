"""What a design must achieve, and what makes one design better than another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from sispipe.domain.formatting import amount, scientific
from sispipe.domain.sil import Demand, band, just_above, just_below, sil_of

# The names of a design's figures. Any other figure name is a resource of the study.
PFD = "pfd_avg"
PFH = "pfh"
COST = "cost"
LIFECYCLE_COST = "lifecycle_cost"
TRIPS = "spurious_trips_per_year"

_LABELS = {PFD: "PFDavg", PFH: "PFH", LIFECYCLE_COST: "lifecycle cost", TRIPS: "spurious trips per year"}


def figure_label(figure: str) -> str:
    return _LABELS.get(figure, figure)


def figure_text(figure: str, value: float, digits: int = 4) -> str:
    """Write it as `PFDavg 4.611e-4` or `cost 1,200`."""
    if figure == TRIPS:
        return f"a spurious trip rate of {value:.{digits}g}"
    return f"{figure_label(figure)} {scientific(value, digits) if figure in (PFD, PFH) else amount(value)}"


@dataclass(frozen=True)
class Limit:
    """A limit is an inclusive upper one on a figure, with rounding already allowed for."""

    figure: str
    ceiling: float
    wording: str  # as the console and the report say it
    setting: str | None = None  # its config key, unless it is the SIL
    value: float = 0.0  # of that setting
    sil: int = 0  # where the limit is the upper edge of a SIL's band

    @classmethod
    def of_sil(cls, sil: int, demand: Demand) -> "Limit":
        edge = band(sil, demand)[1]
        return cls(
            PFD if demand == "low" else PFH, just_below(edge), f"SIL {sil} (below {scientific(edge, 1)})", sil=sil
        )

    @property
    def claim(self) -> str:
        """This names the limit as the subject of a sentence."""
        return f"SIL {self.sil}" if self.sil else self.wording[0].upper() + self.wording[1:]

    @property
    def source(self) -> str:
        """A stored message names the limit so. Where a message is shown, `wording` takes its place."""
        return self.wording if self.setting is None else f"{self.setting} = {self.value:.10g}"


@dataclass(frozen=True)
class Target:
    sil: int | None = None
    demand: Demand = "low"
    pfd_max: float | None = None
    pfh_max: float | None = None
    rrf_min: float | None = None
    spurious_trips_per_year_max: float | None = None
    within_band: bool = False
    route: Literal["none", "1h", "2h"] = "none"
    budgets: Mapping[str, float] = field(default_factory=dict)  # by figure name
    objective: Literal["cost", "lifecycle_cost", "reliability", "cost_times_pfd"] = "cost"
    pareto: tuple[str, ...] = ()  # figure names
    # Only within a search: the highest PFDavg that the hazards which credit this function alone may credit it with.
    highest_credit: float | None = None

    @property
    def risk_figure(self) -> str:
        """This figure decides the SIL."""
        return PFD if self.demand == "low" else PFH

    @property
    def needs_pfh(self) -> bool:
        return self.demand == "high" or self.pfh_max is not None or PFH in self.pareto

    @cached_property
    def integrity_sil(self) -> int:
        """The route and the systematic capability must allow this SIL. Zero asks for nothing.

        With a route, a limit that comes without a SIL implies that of the band in which it lies.
        """
        if self.highest_credit is not None:
            return max(sil_of(self.highest_credit, "low"), replace(self, highest_credit=None).integrity_sil)
        if self.sil is not None or self.route == "none":
            return self.sil or 0
        return max(sil_of(self.ceiling(PFD), "low"), sil_of(self.ceiling(PFH), "high"))

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        limits = [] if self.sil is None else [Limit.of_sil(self.sil, self.demand)]
        if self.rrf_min is not None:
            wording = f"the required RRF of {amount(self.rrf_min)}"
            limits.append(Limit(PFD, just_above(1 / self.rrf_min), wording, "target.rrf_min", self.rrf_min))
        if self.highest_credit is not None:
            wording = f"the RRF of {amount(1 / self.highest_credit)} that its hazards need"
            limits.append(Limit(PFD, self.highest_credit, wording))
        maxima = [
            (PFD, "pfd_max", self.pfd_max),
            (PFH, "pfh_max", self.pfh_max),
            (TRIPS, "spurious_trips_per_year_max", self.spurious_trips_per_year_max),
            *((figure, f"budgets.{figure}", budget) for figure, budget in self.budgets.items()),
        ]
        limits += [
            Limit(figure, just_above(value), _maximum_in_words(figure, value), f"target.{key}", value)
            for figure, key, value in maxima
            if value is not None
        ]
        return tuple(limits)

    def limits_to_keep(self, achieved_sil: int) -> tuple[Limit, ...]:
        """Return the limits that other failure data could break. Where none bounds the risk, the SIL achieved does."""
        limits = tuple(limit for limit in self.limits if limit.figure in (PFD, PFH, TRIPS))
        is_unbounded = achieved_sil and all(limit.figure == TRIPS for limit in limits)
        return (Limit.of_sil(achieved_sil, self.demand), *limits) if is_unbounded else limits

    def ceiling(self, figure: str) -> float:
        """Return the tightest limit on a figure, or infinity if it has none."""
        return min((limit.ceiling for limit in self.limits if limit.figure == figure), default=float("inf"))

    @property
    def risk_floor(self) -> float:
        """The risk figure must not be below this: the band's lower edge with `within_band`, else zero."""
        if not self.within_band or self.sil is None:
            return 0.0
        return just_below(band(self.sil, self.demand)[0])


def _maximum_in_words(figure: str, value: float) -> str:
    if figure in (PFD, PFH):
        digits = len(f"{value:.9e}".partition("e")[0].rstrip("0")) - 1  # as many as were given
        return f"the {figure_label(figure)} limit of {scientific(value, digits)}" + " per hour" * (figure == PFH)
    if figure == TRIPS:
        return f"the limit of {amount(value)} spurious trips per year"
    return f"the {figure_label(figure)} budget of {amount(value)}"
