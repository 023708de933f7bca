"""The figures of one design."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sispipe.domain.system.design import Design
from sispipe.domain.target import Target, figure_text


@dataclass(frozen=True)
class Evaluation:
    design: Design
    cost: float | None  # None: a unit has no price
    pfd_avg: float
    # The highest SIL by `probability`, `route`, `systematic_capability` and `validator`; None: not assessed.
    sil_limits: Mapping[str, int | None]
    resources: Mapping[str, float] = field(default_factory=dict)
    pfh: float | None = None
    lifecycle_cost: float | None = None
    spurious_trips_per_year: float | None = None

    @property
    def sil(self) -> int:
        return min(limit for limit in self.sil_limits.values() if limit is not None)

    @property
    def sil_limited_by(self) -> list[str]:
        """The validator is named only where it alone lowers the SIL."""
        binding = [name for name, limit in self.sil_limits.items() if limit == self.sil]
        return [name for name in binding if name != "validator"] or binding

    @property
    def rrf(self) -> float | None:
        return 1 / self.pfd_avg if self.pfd_avg > 0 else None

    @property
    def years_between_spurious_trips(self) -> float | None:
        return 1 / self.spurious_trips_per_year if self.spurious_trips_per_year else None

    def figure(self, name: str) -> float:
        """Return a figure that applies to this study, by the name that limits and fronts use."""
        return self.resources[name] if name in self.resources else getattr(self, name)

    def shortfalls(self, target: Target) -> list[str]:
        """Return each way in which the design misses the target."""
        missed = [
            f"{figure_text(limit.figure, self.figure(limit.figure))} misses {limit.source}"
            for limit in target.limits
            if not self.figure(limit.figure) <= limit.ceiling
        ]
        risk = self.figure(target.risk_figure)
        if risk < target.risk_floor:
            missed.append(
                f"{figure_text(target.risk_figure, risk)} is better than the band of SIL {target.sil}, "
                "which target.within_band refuses"
            )
        for name, label in (
            ("route", f"Route {target.route.upper()}"),
            ("systematic_capability", "systematic capability"),
        ):
            allowed = self.sil_limits.get(name)
            if allowed is not None and allowed < target.integrity_sil:
                missed.append(f"{label} allows {f'only SIL {allowed}' if allowed else 'no SIL'}")
        return missed

    def to_dict(self) -> dict[str, Any]:
        return self.design.to_dict() | {name: getattr(self, name) for name in _FIGURES}


_FIGURES = (
    "cost",
    "lifecycle_cost",
    "resources",
    "pfd_avg",
    "pfh",
    "rrf",
    "spurious_trips_per_year",
    "years_between_spurious_trips",
    "sil",
    "sil_limits",
    "sil_limited_by",
)
EVALUATION_KEYS = ("architecture", "design", "links", *_FIGURES)


@dataclass(frozen=True)
class UnitImportance:
    name: str
    birnbaum: float  # PFDavg with the unit failed, less PFDavg with it working
    fussell_vesely: float  # the share of PFDavg that goes if the unit never fails on its own


@dataclass(frozen=True)
class StageInsight:
    name: str
    cost: float | None  # None: a unit has no price
    pfd_avg: float  # of the stage alone
    pfh: float | None
    share: float | None  # of the function's risk figure, so that they add up to one; None in a plant's own list
    common_cause_pfd: float  # the part of the stage's pfd_avg that the shock causes
    hardware_fault_tolerance: int
    spurious_trips_per_year: float | None
    units: tuple[UnitImportance, ...]
    # The headroom holds with all else unchanged. Beside each figure stands the function or hazard that sets it.
    longest_proof_test_hours: float | None = None
    proof_test_limited_by: str | None = None
    rate_headroom: float | None = None  # the factor by which its dangerous undetected rates may rise
    rates_limited_by: str | None = None


@dataclass(frozen=True)
class SubsystemInsight:
    name: str
    stages: tuple[str, ...]
    vote: int | None  # None: its stages are in series
    cost: float | None
    pfd_avg: float
    pfh: float | None
    share: float | None  # as that of a stage
    common_cause_pfd: float  # the part of pfd_avg that common cause between its stages adds
    hardware_fault_tolerance: int
    spurious_trips_per_year: float | None


@dataclass(frozen=True)
class RateScenario:
    pfd_avg: float
    pfh: float | None
    sil: int


@dataclass(frozen=True)
class Uncertainty:
    """Only a design with three-rate rows has one."""

    low: RateScenario
    high: RateScenario
    probability_target_met: float | None  # each type's true rate is one of its three, all equally likely


@dataclass(frozen=True)
class Insight:
    """An insight is worked out for the chosen design alone."""

    stages: tuple[StageInsight, ...] | None = None
    subsystems: tuple[SubsystemInsight, ...] | None = None
    margin: float | None = None  # the target's limit on the risk figure, divided by that figure
    pfd_time_average: float | None = None  # mission model with rates, where pfd_avg is the end-of-mission value
    uncertainty: Uncertainty | None = None
    minimal_paths: tuple[tuple[str, ...], ...] | None = None  # networks; None also where there are too many to list
    minimal_cuts: tuple[tuple[str, ...], ...] | None = None
