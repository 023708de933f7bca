"""A checked problem: everything that a run needs, with defaults filled in and units converted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from sispipe.domain.component import Component, RateChoice
from sispipe.domain.design import Design
from sispipe.domain.formula import Formula
from sispipe.domain.function import SafetyFunction
from sispipe.domain.mission import USUAL_MISSION_HOURS, common_mission_hours, is_cut_short
from sispipe.domain.settings import OptimizerSettings, TrackingSettings, ValidatorSettings
from sispipe.domain.stage import MAX_CHANNELS, Stage
from sispipe.domain.table_source import CatalogSource
from sispipe.domain.target import COST, Target

SOURCE_NODE = "S"
TERMINAL_NODE = "T"


Arc = tuple[str, str, str | None]  # directed: from node, to node, and the stage it needs (None: it never fails)


@dataclass(frozen=True)
class Architecture:
    kind: Literal["series", "network", "wired"] = "series"
    paths: tuple[tuple[str, ...], ...] | None = None  # a network has either paths or arcs
    arcs: tuple[Arc, ...] | None = None
    link_cost: float = 0.0
    formulas: Mapping[str, Formula] = field(default_factory=dict)  # by figure name: `cost` or a resource


@dataclass(frozen=True)
class Model:
    kind: Literal["mission", "average", "iec61508"] = "mission"
    mission_hours: float = 8760.0
    rates: RateChoice = "mean"
    discount_rate: float = 0.0
    trip_cost: float = 0.0

    @property
    def has_tests(self) -> bool:
        """Whether it knows tests, repairs and diagnostics."""
        return self.kind != "mission"

    @property
    def is_simplified(self) -> bool:
        """Whether its equations only approximate the averages: they know no instants, and may understate a risk."""
        return self.kind == "iec61508"


@dataclass(frozen=True)
class Study:
    stages: tuple[Stage, ...]
    functions: tuple[SafetyFunction, ...]
    name: str = "my study"
    seed: int = 0
    resources: tuple[str, ...] = ()  # figures that add up besides cost: a formula, or a column of every component
    architecture: Architecture = field(default_factory=Architecture)
    model: Model = field(default_factory=Model)
    optimizer: OptimizerSettings = field(default_factory=OptimizerSettings)
    validator: ValidatorSettings = field(default_factory=ValidatorSettings)
    design: Design | None = None  # for the fixed optimizer
    tracking: TrackingSettings = field(default_factory=TrackingSettings)
    report: bool = True
    case: str | None = None  # the preset's name, or the study file's stem
    catalog: CatalogSource = field(default_factory=CatalogSource)
    notes: tuple[str, ...] = ()  # on how the input was read, such as the columns that were passed over
    config: Mapping[str, Any] = field(default_factory=dict, repr=False)  # plain data, valid as a study file

    @cached_property
    def _stages_by_name(self) -> Mapping[str, Stage]:
        return {stage.name: stage for stage in self.stages}

    def stage(self, name: str) -> Stage:
        return self._stages_by_name[name]

    @property
    def function(self) -> SafetyFunction:
        """Of a study that has only one."""
        (function,) = self.functions
        return function

    @property
    def target(self) -> Target:
        return self.function.target

    @property
    def is_continuous(self) -> bool:
        return any(stage.reliability_range is not None for stage in self.stages)

    @cached_property
    def devices_by_stage(self) -> list[tuple[str, Component]]:
        """Every device on offer, once each, the parts of assemblies included."""
        originals = (stage for stage in self.stages if stage.same_as is None)
        rows = ((stage.name, device) for stage in originals for offer in stage.components for device in offer.devices)
        return list({id(device): (name, device) for name, device in rows}.values())

    @property
    def devices(self) -> Iterator[Component]:
        return (device for _, device in self.devices_by_stage)

    def devices_of(self, design: Design, *stages: str) -> list[Component]:
        """One entry for each device that the design builds into these stages, or else into all."""
        names = stages or design.stages
        units = (self.stage(name).component(unit) for name in names for unit in design.stages[name].units)
        return [device for unit in units for device in unit.devices]

    @cached_property
    def default_mission_hours(self) -> float:
        """Under the average model: ten years, unless that would cut an interval short and a longer mission does not."""
        offered = {
            (hours, self._most_failures_to_lose(stage))
            for stage in self.stages
            if any(device.has_rate for device in stage.devices)
            for hours in self._offered_intervals_hours(stage)
        }
        if not any(is_cut_short(hours, USUAL_MISSION_HOURS, n) for hours, n in offered):
            return USUAL_MISSION_HOURS
        intervals = {hours for stage in self.stages for hours in self._offered_intervals_hours(stage)}
        return common_mission_hours(intervals) or USUAL_MISSION_HOURS

    def _offered_intervals_hours(self, stage: Stage) -> tuple[float, ...]:
        given = self.design and self.design.stages[stage.name].proof_test_hours
        return (given,) if given else stage.proof_test_hours

    def _most_failures_to_lose(self, stage: Stage) -> int:
        if self.architecture.kind == "network":  # parallel stages add to it
            return MAX_CHANNELS
        if self.design is not None:
            return len(self.design.stages[stage.name].units) - self.design.stages[stage.name].vote + 1
        return (stage.max_units or MAX_CHANNELS) - stage.votes[0] + 1

    def has_prices_for(self, design: Design, *stages: str) -> bool:
        """Whether the cost of these stages of the design, or else of all, is known."""
        return not self._unpriced or self._unpriced.isdisjoint(
            (name, unit) for name in stages or design.stages for unit in design.stages[name].units
        )

    @cached_property
    def _unpriced(self) -> set[tuple[str, str]]:
        stages = () if COST in self.architecture.formulas else self.stages
        return {(stage.name, offer.name) for stage in stages for offer in stage.components if offer.cost is None}

    @cached_property
    def limits_integrity(self) -> bool:
        """Whether anything but the probability can cap the SIL."""
        return self.target.route != "none" or any(device.systematic_capability or device.sil for device in self.devices)

    @cached_property
    def has_certificate_rates(self) -> bool:
        return any(device.for_pfh.lambda_du_per_hour is not None for device in self.devices)

    @property
    def is_by_probability_only(self) -> bool:
        """Whether a SIL would leave out the architectural constraints, although the data are those of real devices."""
        return self.target.route == "none" and self.has_certificate_rates

    @cached_property
    def has_safe_rates(self) -> bool:
        """A detected failure that trips its channel is a safe one too."""
        tripping = (device for stage in self.stages if stage.on_detected == "trip" for device in stage.devices)
        return any(device.lambda_s_per_hour is not None for device in self.devices) or any(
            device.lambda_dd_per_hour for device in tripping
        )
