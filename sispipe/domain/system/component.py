"""A catalog row, in the units that the rest of the program works in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

HOURS_PER_YEAR = 8760.0
DEFAULT_MTTR_HOURS = 8.0
OVERHAUL_HOURS = 10 * HOURS_PER_YEAR  # in the long run, of a device that has no life
DOUBTFUL_RATE_PER_HOUR = 1e-4  # a dangerous failure a year: more likely a rate in another unit
_HIGHEST_COVERAGE = 0.999  # stands for a printed 100%, which would make the detected rate infinite

RateChoice = Literal["mean", "low", "medium", "high"]
RATE_LEVELS: tuple[RateChoice, ...] = ("low", "medium", "high")


@dataclass(frozen=True)
class Component:
    """A component is one type of unit. It has exactly one failure description, or is an assembly of `parts`.

    The descriptions are `pfd`, `failure_rates_per_hour`, `lambda_du_per_hour` (with `lambda_dd_per_hour`) and
    `reliability_range`. A row that gives only a supplier's `pfd_avg` or `pfh_per_hour` gets its `lambda_du_per_hour`
    from that when its stage is built. An assembly carries the sums of its parts' `cost`, `test_cost` and
    `columns`; everything else about it is read from `devices`.
    """

    name: str
    cost: float | None = None  # None: a formula gives the price
    pfd: float | None = None
    failure_rates_per_hour: tuple[float, ...] = ()  # one rate, or (low, medium, high)
    lambda_du_per_hour: float | None = None
    lambda_dd_per_hour: float = 0.0
    lambda_s_per_hour: float | None = None  # safe failures, detected or not; None: the row does not say
    reliability_range: tuple[float, float] | None = None
    device_type: Literal["A", "B"] | None = None
    systematic_capability: int | None = None
    mttr_hours: float | None = None  # None: not given; see `restoration_hours`
    mrt_hours: float | None = None  # None: not given; see `repair_hours`
    proof_test_coverage: float = 1.0
    partial_test_coverage: float = 0.0  # never above proof_test_coverage
    test_cost: float = 0.0
    columns: Mapping[str, float] = field(default_factory=dict, hash=False)  # resources and formula coefficients
    parts: tuple["Component", ...] = ()
    has_stated_coverage: bool = False  # False: `proof_test_coverage` is the default
    pfd_avg: float | None = None  # a supplier's average
    pfd_avg_interval_hours: float | None = None  # the test interval that the average holds for
    pfh_per_hour: float | None = None  # a supplier's PFH
    has_stated_interval: bool = True  # False: `pfd_avg_interval_hours` was taken from the stage
    sff: float | None = None  # the safe failure fraction, as stated
    diagnostic_coverage: float | None = None  # as stated, for a row without rates to compute it from
    hardware_fault_tolerance: int = 0  # within the device, whose rates are those of the whole
    sil: int | None = None  # stated beside a systematic capability: the most that it may claim without redundancy
    beta: float | None = None
    life_hours: float | None = None  # it is replaced at this age
    proof_test_hours: float | None = None  # as its table gives it; it holds for a stage that has none of its own
    details: Mapping[str, Any] = field(default_factory=dict, compare=False)  # by column; only for the output
    caveats: tuple[str, ...] = field(default=(), compare=False)  # warnings for any design that uses it
    rate_source: Literal["pfd_avg", "pfh", "mtbf", "experience"] | None = None  # of the undetected rate, if derived
    observed_failures: float | None = None  # dangerous undetected ones, in the plant's own service
    observed_hours: float | None = None  # of all units together
    before_experience: "Component | None" = None  # once those two have changed its rate

    @property
    def as_certified(self) -> "Component":
        """The route and the maker's printed figures are judged by the rates that the row itself gives."""
        return self.before_experience or self

    @property
    def undetected_per_hour(self) -> float | None:
        """Of three rates, this is the highest."""
        return max(self.failure_rates_per_hour, default=self.lambda_du_per_hour)

    @property
    def manufacturer(self) -> str | None:
        return self.details.get("manufacturer")

    @property
    def source(self) -> str | None:
        return self.details.get("source")

    @property
    def wear_out_hours(self) -> float | None:
        """At this age it has made its B10d operations."""
        b10d, operations_per_year = self.details.get("b10d"), self.details.get("operations_per_year")
        return b10d / operations_per_year * HOURS_PER_YEAR if b10d and operations_per_year else None

    @property
    def devices(self) -> tuple["Component", ...]:
        """These stand in series in one channel of this type."""
        return self.parts or (self,)

    @property
    def restoration_hours(self) -> float:
        """Mean time to restore the device after a detected failure."""
        return DEFAULT_MTTR_HOURS if self.mttr_hours is None else self.mttr_hours

    @property
    def repair_hours(self) -> float:
        """Mean time to repair the device after a test has found it failed."""
        if self.rate_source == "pfd_avg" and self.mrt_hours is None and self.mttr_hours is None:
            return 0.0  # the supplier's average already holds it
        return self.restoration_hours if self.mrt_hours is None else self.mrt_hours

    @property
    def has_rate(self) -> bool:
        return bool(self.failure_rates_per_hour) or self.lambda_du_per_hour is not None

    @property
    def has_own_certificate_rates(self) -> bool:
        """It is true if the row itself gives its dangerous rates, so that its SFF and coverage follow from them."""
        return self.lambda_du_per_hour is not None and self.rate_source is None

    @property
    def has_three_rates(self) -> bool:
        return any(len(device.failure_rates_per_hour) == len(RATE_LEVELS) for device in self.devices)

    @property
    def for_pfh(self) -> "Component":
        """The PFH sees another device where its maker prints a PFH beside other figures.

        Beside a PFD or a PFDavg, that PFH is the undetected rate. Beside an MTTFd or a B10d, it counts if it is the
        higher, and the dangerous rate as a whole is then no lower than either.
        """
        if self.parts:
            return replace(self, parts=tuple(part.for_pfh for part in self.parts))
        if (pfh := self.pfh_per_hour) is None:
            return self
        if self.before_experience is not None:  # `pfh` is then the bound that has the printed PFH as its prior
            detected = self.before_experience.for_pfh.lambda_dd_per_hour
            return replace(self, lambda_du_per_hour=pfh, lambda_dd_per_hour=detected)
        if self.pfd is not None or self.rate_source == "pfd_avg":
            return self.rated_by_pfh()
        undetected = self.lambda_du_per_hour or 0.0
        if self.has_own_certificate_rates and pfh > undetected and self.details.keys() & {"mttfd_hours", "b10d"}:
            detected = max(undetected + self.lambda_dd_per_hour - pfh, 0.0)
            return replace(self, lambda_du_per_hour=pfh, lambda_dd_per_hour=detected)
        return self

    def rated_by_pfh(self) -> "Component":
        """A supplier's PFH holds the undetected failures alone, and the diagnostic coverage gives the rest."""
        assert self.pfh_per_hour is not None
        coverage = min(self.diagnostic_coverage or 0.0, _HIGHEST_COVERAGE)
        detected = self.pfh_per_hour * coverage / (1 - coverage)
        return replace(
            self, pfd=None, lambda_du_per_hour=self.pfh_per_hour, lambda_dd_per_hour=detected, rate_source="pfh"
        )

    @property
    def detections_per_hour(self) -> float:
        """So often its diagnostics find a dangerous failure, which may trip the process."""
        return max(self.lambda_dd_per_hour, self.for_pfh.lambda_dd_per_hour)

    def chosen_rates_per_hour(self, choice: RateChoice) -> tuple[float, ...]:
        """Return the rates that `model.rates` selects: all that the row gives for `mean`, else one."""
        if choice == "mean" or len(self.failure_rates_per_hour) <= 1:
            return self.failure_rates_per_hour
        return (self.failure_rates_per_hour[RATE_LEVELS.index(choice)],)
