"""A checked problem: everything that a run needs, with defaults filled in and units converted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from sispipe.domain.component import Component, RateChoice
from sispipe.domain.design import Design
from sispipe.domain.formula import Formula
from sispipe.domain.mission import USUAL_MISSION_HOURS, common_mission_hours, is_cut_short
from sispipe.domain.settings import OptimizerSettings, TrackingSettings, ValidatorSettings
from sispipe.domain.target import Target

SOURCE_NODE = "S"
TERMINAL_NODE = "T"

MAX_UNITS = 100  # in one stage, under the mission model
MAX_CHANNELS = 8  # in one stage, under the other models or with wiring

Arc = tuple[str, str, str | None]  # directed: from node, to node, and the stage it needs (None: it never fails)


@dataclass(frozen=True)
class Stage:
    """One place in the safety function, and the choices open there."""

    name: str
    components: tuple[Component, ...]  # one with a reliability range is the only one of its stage
    min_units: int = 1
    max_units: int | None = 5  # None: the budgets bound it
    max_per_type: int | None = None
    mix: bool = True
    votes: tuple[int, ...] = (1,)  # ascending
    beta: float = 0.0
    beta_d: float = 0.0
    proof_test_hours: tuple[float, ...] = ()  # ascending; empty under the mission model
    partial_test_hours: float | None = None  # counted from the last proof test
    on_detected: Literal["alarm", "shutdown"] = "alarm"  # what follows a loss to detected failures alone
    same_as: str | None = None  # a twin repeats every other field of the stage it names, which is no twin itself

    @cached_property
    def type_index(self) -> Mapping[str, int]:
        return {component.name: index for index, component in enumerate(self.components)}

    def component(self, name: str) -> Component:
        return self.components[self.type_index[name]]

    @cached_property
    def for_pfh(self) -> "Stage":
        """The stage with the rates that its PFH is computed from. That is this very stage, unless suppliers differ."""
        components = tuple(component.for_pfh for component in self.components)
        return self if components == self.components else replace(self, components=components)

    @property
    def needs_budgets(self) -> bool:
        """Whether nothing else bounds its units."""
        return self.max_units is None and self.max_per_type is None

    @property
    def reliability_range(self) -> tuple[float, float] | None:
        return self.components[0].reliability_range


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


@dataclass(frozen=True)
class CatalogSource:
    sha256: str = ""  # of the components as understood, so it does not depend on how the file was saved
    file_name: str | None = None  # None: the rows stand in the config
    content: bytes | None = field(default=None, repr=False)  # the file as it was read


@dataclass(frozen=True)
class Study:
    stages: tuple[Stage, ...]
    name: str = "my study"
    seed: int = 0
    resources: tuple[str, ...] = ()  # figures that add up besides cost: a formula, or a column of every component
    architecture: Architecture = field(default_factory=Architecture)
    model: Model = field(default_factory=Model)
    target: Target = field(default_factory=Target)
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

    def devices_of(self, design: Design) -> list[Component]:
        units = (self.stage(name).component(unit) for name, stage in design.stages.items() for unit in stage.units)
        return [device for unit in units for device in unit.devices]

    @cached_property
    def default_mission_hours(self) -> float:
        """Under the average model: ten years, unless that would cut an interval short and a longer mission does not."""
        offered = {
            (hours, self._most_failures_to_lose(stage))
            for stage in self.stages
            if any(device.has_rate for component in stage.components for device in component.devices)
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

    @cached_property
    def has_certificate_rates(self) -> bool:
        return any(device.for_pfh.lambda_du_per_hour is not None for device in self.devices)

    @property
    def is_by_probability_only(self) -> bool:
        """Whether a SIL would leave out the architectural constraints, although the data are those of real devices."""
        return self.target.route == "none" and self.has_certificate_rates

    @cached_property
    def has_safe_rates(self) -> bool:
        return any(device.lambda_s_per_hour is not None for device in self.devices)
