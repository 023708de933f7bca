"""A checked problem: everything that a run needs, with defaults filled in and units converted."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from sispipe.domain.formula import Formula
from sispipe.domain.hazard import Hazard
from sispipe.domain.settings import Document, OptimizerSettings, TrackingSettings, ValidatorSettings
from sispipe.domain.system.component import OVERHAUL_HOURS, Component, RateChoice
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.system.stage import Stage
from sispipe.domain.table_source import CatalogSource, Unread
from sispipe.domain.target import COST, Target

SOURCE_NODE = "S"
TERMINAL_NODE = "T"


Arc = tuple[str, str, str | None]  # directed: from node, to node, and the stage it needs (None: it never fails)


@dataclass(frozen=True)
class Architecture:
    kind: Literal["series", "network", "wired"]
    paths: tuple[tuple[str, ...], ...] | None  # a network has either paths or arcs
    arcs: tuple[Arc, ...] | None
    link_cost: float
    formulas: Mapping[str, Formula]  # by figure name: `cost` or a resource

    @property
    def named_stages(self) -> set[str]:
        on_arcs = (stage for _, _, stage in self.arcs or () if stage is not None)
        return {*on_arcs, *(stage for path in self.paths or () for stage in path)}


@dataclass(frozen=True)
class Cautious:
    """These values are tried in place of those that nobody has stated."""

    proof_test_hours: float
    proof_test_coverage: float
    beta: float
    mttr_hours: float
    life_hours: float
    pfd_avg_interval_hours: float


@dataclass(frozen=True)
class Model:
    kind: Literal["mission", "average", "iec61508"]
    mission_hours: float
    rates: RateChoice
    discount_rate: float
    trip_cost: float
    cautious: Cautious
    confidence: float  # of the bound on a rate that rests on a plant's own experience
    # No mission is stated, so PFDavg and PFH are long-run means. All else covers the `mission_hours` from new.
    is_long_run: bool = False

    @property
    def has_tests(self) -> bool:
        """A model with tests also knows repairs and diagnostics."""
        return self.kind != "mission"

    @property
    def overhaul_hours(self) -> float:
        """So often, what tests miss is ended in a device without a life. Within a stated mission it never is."""
        return OVERHAUL_HOURS if self.is_long_run else math.inf

    @property
    def is_simplified(self) -> bool:
        """Simplified equations only approximate the averages: they know no instants, and may understate a risk."""
        return self.kind == "iec61508"


@dataclass(frozen=True, kw_only=True)
class Study:
    stages: tuple[Stage, ...]
    functions: tuple[SafetyFunction, ...]
    # Where the study names its functions, and so is a plant: the objective, the budgets and the default target.
    plant_target: Target | None = None
    hazards: tuple[Hazard, ...] = ()
    hazard_warnings: tuple[str, ...] = ()  # of credit that may not be due
    name: str
    seed: int
    resources: tuple[str, ...] = ()  # figures that add up besides cost: a formula, or a column of every component
    architecture: Architecture
    model: Model
    optimizer: OptimizerSettings
    validator: ValidatorSettings
    design: Design | None = None  # for the fixed optimizer
    tracking: TrackingSettings
    report: bool
    strict: bool = False  # whether a provisional result is bad input
    document: Document
    case: str | None = None  # the preset's name, or the study file's stem
    catalog: CatalogSource = field(default_factory=CatalogSource)
    register: CatalogSource | None = None  # the table that its functions were read from
    lopa: CatalogSource | None = None  # the worksheet that its hazards were read from
    notes: tuple[str, ...] = ()  # on how the input was read, such as the columns that the user has left out
    config: Mapping[str, Any] = field(default_factory=dict, repr=False)  # plain data, valid as a study file
    whole: "Study | None" = field(default=None, repr=False)  # the plant that this is one function of

    @cached_property
    def _stages_by_name(self) -> Mapping[str, Stage]:
        return {stage.name: stage for stage in self.stages}

    def stage(self, name: str) -> Stage:
        return self._stages_by_name[name]

    @property
    def function(self) -> SafetyFunction:
        """The study must have only one."""
        (function,) = self.functions
        return function

    @property
    def target(self) -> Target:
        """It is that of the only function or, with several, the plant's."""
        return self.function.target if self.plant_target is None or len(self.functions) == 1 else self.plant_target

    def of_function(self, function: SafetyFunction) -> "Study":
        """Return one function of a plant as a study of its own, without the plant's budgets."""
        if len(self.functions) == 1:
            return self
        stages = tuple(map(self.stage, function.stages))
        design = self.design and self.design.of_stages(function.stages)
        return replace(
            self, name=function.name, stages=stages, functions=(function,), design=design, notes=(), whole=self
        )

    @cached_property
    def functions_by_stage(self) -> Mapping[str, list[SafetyFunction]]:
        users: dict[str, list[SafetyFunction]] = {stage.name: [] for stage in self.stages}
        for function in self.functions:
            for stage in function.stages:
                users[stage].append(function)
        return users

    @cached_property
    def hazards_by_function(self) -> Mapping[str, list[Hazard]]:
        """Only the functions that some hazard credits are in it."""
        if self.whole is not None:
            return self.whole.hazards_by_function
        hazards = defaultdict(list)
        for hazard in self.hazards:
            for name in hazard.functions:
                hazards[name].append(hazard)
        return dict(hazards)

    @property
    def unread(self) -> tuple[Unread, ...]:
        return tuple(entry for table in (self.register, self.catalog, self.lopa) if table for entry in table.unread)

    @property
    def is_continuous(self) -> bool:
        return any(stage.reliability_range is not None for stage in self.stages)

    @cached_property
    def devices_by_stage(self) -> list[tuple[str, Component]]:
        """Every device on offer, once each and with its stage in the catalog, the parts of assemblies included."""
        originals = (stage for stage in self.stages if stage.same_as is None)
        rows = ((stage.uses or stage.name, device) for stage in originals for device in stage.devices)
        return list({id(device): (name, device) for name, device in rows}.values())

    @property
    def devices(self) -> Iterator[Component]:
        return (device for _, device in self.devices_by_stage)

    def devices_of(self, design: Design, *stages: str) -> list[Component]:
        """Return an entry for each device that the design builds into these stages, or else into all."""
        names = stages or design.stages
        units = (self.stage(name).component(unit) for name in names for unit in design.stages[name].units)
        return [device for unit in units for device in unit.devices]

    def has_prices_for(self, design: Design, *stages: str) -> bool:
        """Return whether the cost of these stages of the design, or else of all, is known."""
        return not self._unpriced or self._unpriced.isdisjoint(
            (name, unit) for name in stages or design.stages for unit in design.stages[name].units
        )

    @cached_property
    def _unpriced(self) -> set[tuple[str, str]]:
        stages = () if COST in self.architecture.formulas else self.stages
        return {(stage.name, offer.name) for stage in stages for offer in stage.components if offer.cost is None}

    @cached_property
    def limits_integrity(self) -> bool:
        """It is true if anything but the probability can cap the SIL."""
        return self.target.route != "none" or any(device.systematic_capability or device.sil for device in self.devices)

    @cached_property
    def has_certificate_rates(self) -> bool:
        return any(device.for_pfh.lambda_du_per_hour is not None for device in self.devices)

    @property
    def is_by_probability_only(self) -> bool:
        """It is true if a SIL would leave out the architectural constraints, although the devices are real ones."""
        return self.target.route == "none" and self.has_certificate_rates

    @cached_property
    def has_safe_rates(self) -> bool:
        """A detected failure that trips its channel is a safe one too."""
        if self.whole is not None:
            return self.whole.has_safe_rates
        tripping = (device for stage in self.stages if stage.on_detected == "trip" for device in stage.devices)
        return any(device.lambda_s_per_hour is not None for device in self.devices) or any(
            device.detections_per_hour for device in tripping
        )
