"""The figures of a chosen design with some of its inputs changed, and the value at which it then passes a limit."""

import math
from bisect import bisect_left
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache, partial, reduce
from itertools import compress
from operator import attrgetter, ne
from typing import Any, NamedTuple

from cachetools import LRUCache, cached

from sispipe.analysis.batch import Floats
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.integrity import Redundancy
from sispipe.analysis.stage_model import FAILURE_MODELS
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.study import Model, Study
from sispipe.domain.system.component import Component
from sispipe.domain.system.design import Design, Link, StageDesign
from sispipe.domain.system.function import SafetyFunction, Subsystem
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import PFD, PFH, TRIPS, Limit, Target

Figures = Mapping[str, float]  # PFDavg, and the PFH and the spurious trips where the study has them

_FIGURES = (PFD, PFH, TRIPS)
_REMEMBERED_BLOCKS = 20_000


@dataclass(frozen=True)
class Block:
    """A part of a function that is evaluated alone: a stage, a voted subsystem, or a whole network.

    Each stage is as built. It has one test interval, one vote, and only the components in its `units`.
    """

    stages: tuple[Stage, ...]
    model: Model
    subsystem: Subsystem | None = None
    links: tuple[Link, ...] | None = None

    @property
    def tolerated_stages(self) -> int:
        """How many of its stages may be down while it works, unless it is a network."""
        return len(self.stages) - ((self.subsystem and self.subsystem.vote) or len(self.stages))

    def with_stages(self, change: Callable[[Stage], Stage]) -> "Block":
        return replace(self, stages=tuple(map(change, self.stages)))

    def with_devices(self, change: Callable[[Component], Component]) -> "Block":
        return self.with_stages(partial(_with_devices, change))


def _with_devices(change: Callable[[Component], Component], stage: Stage) -> Stage:
    def unit(component: Component) -> Component:
        return replace(component, parts=tuple(map(change, component.parts))) if component.parts else change(component)

    components = tuple(map(unit, stage.components))
    return stage if components == stage.components else replace(stage, components=components)


class Change(NamedTuple):
    """It gives some input another value. Equal changes to like blocks are evaluated once."""

    apply: Callable[[float, Block], Block]
    value: float
    only_in: frozenset[str] | None = None  # the names of stages; None is all

    def touches(self, block: Block) -> tuple[bool, ...]:
        return tuple(self.only_in is None or stage.name in self.only_in for stage in block.stages)

    def __call__(self, block: Block) -> Block:
        if not any(touches := self.touches(block)):
            return block
        changed = self.apply(self.value, block)
        pairs = zip(block.stages, changed.stages, strict=True)
        return replace(changed, stages=tuple(pair[is_new] for pair, is_new in zip(pairs, touches, strict=True)))


def tested_every(hours: float, block: Block) -> Block:
    return block.with_stages(partial(with_interval, hours))


def with_interval(hours: float, stage: Stage) -> Stage:
    def stretched(device: Component) -> Component:
        stretch = max(hours / max(*stage.proof_test_hours, device.pfd_avg_interval_hours or 0.0), 1.0)
        return _with_rates_times(stretch**spares, device) if (spares := _hidden_spares(device)) else device

    return replace(_with_devices(stretched, stage), proof_test_hours=(hours,))


def _hidden_spares(device: Component) -> int:
    """A PFDavg or PFH of redundant channels gains up to one power of their rates and interval for each spare."""
    return device.hardware_fault_tolerance if device.rate_source in ("pfd_avg", "pfh") else 0


def with_channel_rates_times(factor: float, device: Component) -> Component:
    """Scale the rates of its channels, which may be hidden in one figure."""
    return _with_rates_times(factor ** (1 + _hidden_spares(device)), device)


def _with_rates_times(factor: float, device: Component) -> Component:
    def times(value: float | None) -> float | None:
        return value and value * factor

    return replace(
        device,
        lambda_du_per_hour=times(device.lambda_du_per_hour),
        pfh_per_hour=times(device.pfh_per_hour),
        pfd=device.pfd and min(device.pfd * factor, 1.0),
        failure_rates_per_hour=tuple(rate * factor for rate in device.failure_rates_per_hour),
    )


class WhatIf:
    def __init__(self, evaluator: Evaluator, chosen: Evaluation) -> None:
        self.evaluator, self.study = evaluator, (study := evaluator.study)
        self.chosen, design = chosen, chosen.design
        stages = {name: _as_built(study.stage(name), stage) for name, stage in design.stages.items()}
        if study.architecture.kind == "series":
            self.blocks = [
                Block((stages[block],), study.model)
                if isinstance(block, str)
                else Block(tuple(stages[name] for name in block.stages), study.model, block)
                for block in study.function.blocks
            ]
            summands = evaluator.structure.summands(design, evaluator.stage_figures(design))
            self.unchanged = list(map(_first_row, summands))
        else:
            self.blocks = [Block(tuple(stages.values()), study.model, links=design.links)]
            self.unchanged = [_figures_of(chosen)]
        self._places = {stage.name: place for place, block in enumerate(self.blocks) for stage in block.stages}
        self._in_series: Callable[[Any, Any], Any] = FAILURE_MODELS[study.model.kind].in_series

    @property
    def is_credited(self) -> bool:
        return self.study.function.name in self.study.hazards_by_function

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """Those that it must keep. Hazards that credit the function stand for a target, and have their own."""
        return self.study.target.limits_to_keep(0 if self.is_credited else self.chosen.sil)

    @cached_property
    def redundancies(self) -> Mapping[str, Redundancy]:
        return self.evaluator.redundancies(self.chosen.design)

    def figures(self, change: Change | None) -> Figures:
        """Return the function's figures with the change made to each of its blocks."""
        parts = self.unchanged.copy()
        if change is not None:
            names = self._places.keys() & (self._places if change.only_in is None else change.only_in)
            for place in {self._places[name] for name in names}:
                changed = _evaluated(self.evaluator, self.blocks[place], self._kinds[place], change)
                parts[place] = changed or parts[place]
        totals = {name: math.fsum(part[name] for part in parts) for name in parts[0] if name != PFD}
        return totals | {PFD: reduce(self._in_series, [part[PFD] for part in parts])}

    def altered_by(self, change: Change) -> dict[str, tuple[str, ...]]:
        """Return the stages and the voted subsystems that the change alters, each with the stages it stands for."""
        altered: dict[str, tuple[str, ...]] = {}
        for block, kind in zip(self.blocks, self._kinds, strict=True):
            *by_stage, alters_the_vote = _alterations(block, kind, change)
            altered |= {stage.name: (stage.name,) for stage in compress(block.stages, by_stage)}
            if block.subsystem is not None and alters_the_vote:
                altered[block.subsystem.name] = block.subsystem.stages
        return altered

    @cached_property
    def _kinds(self) -> list[object]:
        return [_kind_of(_likeness(self.study, block)) for block in self.blocks]


class WhatIfs:
    """A function's chosen design is taken apart once, for its premises, its hazards and its headroom."""

    def __init__(self, evaluator_of: Callable[[SafetyFunction], Evaluator]) -> None:
        self._evaluator_of = evaluator_of
        self._known: dict[str, WhatIf] = {}

    def of(self, function: SafetyFunction, chosen: Evaluation) -> WhatIf:
        if function.name not in self._known:
            self._known[function.name] = WhatIf(self._evaluator_of(function), chosen)
        return self._known[function.name]


class Crossing(NamedTuple):
    last_kept: float  # the last of the values that was found to keep every limit
    at: float  # where the limit is passed, by interpolation between that value and the next
    limit: Limit


def crossing(
    values: Sequence[float], figures_at: Callable[[float], Figures], limits: Sequence[Limit]
) -> Crossing | None:
    """Find where a limit is passed among ever worse values, by the secant method. None: the last still keeps them all.

    The first value is the design's own. The others are round ones, because a test interval that fits no other would
    take far longer to average.
    """

    def load(place: int) -> tuple[float, Limit]:
        figures = figures_at(values[place])
        return max(((figures[one.figure] / (one.ceiling or math.ulp(0)), one) for one in limits), key=lambda x: x[0])

    low, high = 0, len(values) - 1
    high_load, limit = load(high)
    if high_load <= 1:
        return None
    low_load = min(load(low)[0], 1.0)
    sign = math.copysign(1, values[-1] - values[0])
    latest = [(values[high], high_load), (values[low], low_load)]
    while high - low > 1:
        (first, first_load), (second, second_load) = latest[-2:]
        guess = second + (1 - second_load) * (second - first) / (second_load - first_load or math.ulp(0))
        is_inside = min(values[low], values[high]) <= guess <= max(values[low], values[high])
        nearest = bisect_left(values, sign * guess, low + 1, high - 1, key=sign.__mul__)
        place = nearest if is_inside else (low + high) // 2
        found = load(place)
        latest.append((values[place], found[0]))
        if found[0] <= 1:
            low, low_load = place, found[0]
        else:
            high, (high_load, limit) = place, found
    share = (1 - low_load) / (high_load - low_load)
    return Crossing(values[low], values[low] + share * (values[high] - values[low]), limit)


def _as_built(stage: Stage, design: StageDesign) -> Stage:
    return replace(
        stage,
        components=tuple(map(stage.component, dict.fromkeys(design.units))),
        units=design.units,
        min_units=len(design.units),
        max_units=len(design.units),
        votes=(design.vote,),
        votings=None,
        proof_test_hours=() if design.proof_test_hours is None else (design.proof_test_hours,),
        installed=(),
        same_as=None,
    )


def design_of(built: Stage) -> StageDesign:
    return StageDesign(built.units or (), built.votes[0], max(built.proof_test_hours, default=None))


def _first_row(values: Mapping[str, Floats]) -> Figures:
    return {name: float(values[name][0]) for name in _FIGURES if name in values}


def _figures_of(evaluation: Evaluation) -> Figures:
    return {name: value for name in _FIGURES if (value := evaluation.figure(name)) is not None}


def _fields_but(kind: type, *left_out: str) -> Callable[[object], Hashable]:
    return attrgetter(*(field.name for field in fields(kind) if field.name not in left_out))


_DEVICE_DATA = _fields_but(Component, "name", "cost", "test_cost", "columns", "details", "caveats")
_STAGE_DATA = _fields_but(Stage, "name", "components", "units", "tags", "uses")


def device_likeness(device: Component) -> Hashable:
    return _DEVICE_DATA(device), _DEVICE_DATA(device.for_pfh)


def likeness_of(built: Stage) -> Hashable:
    """Stages that differ only in names and prices have the same figures, and a plant has many of them."""
    units = (built.component(name).devices for name in built.units or ())
    return _STAGE_DATA(built), *(tuple(map(device_likeness, devices)) for devices in units)


def _likeness(study: Study, block: Block) -> Hashable:
    vote = block.subsystem and (block.subsystem.vote, block.subsystem.beta, block.subsystem.has_stated_beta)
    architecture = study.architecture
    places = architecture.kind != "series" and tuple(stage.name for stage in block.stages)
    layout = architecture.kind, architecture.paths, architecture.arcs, places, block.links, vote
    return layout, block.model, study.target.needs_pfh, study.has_safe_rates, *map(likeness_of, block.stages)


@lru_cache(_REMEMBERED_BLOCKS)
def _kind_of(likeness: Hashable) -> object:
    """The object stands for the likeness, and is far quicker to compare."""
    return object()


def _kind_of_change(built: Block, kind: object, change: Change) -> Hashable:
    return kind, change.apply, change.value, change.touches(built)


@cached(LRUCache(_REMEMBERED_BLOCKS), _kind_of_change)
def _alterations(built: Block, kind: object, change: Change) -> tuple[bool, ...]:
    """Return whether the change alters each stage of the block, and last its subsystem."""
    block = change(built)
    return *map(ne, block.stages, built.stages), block.subsystem != built.subsystem


@cached(LRUCache(_REMEMBERED_BLOCKS), lambda _, *arguments: _kind_of_change(*arguments))
def _evaluated(evaluator: Evaluator, built: Block, kind: object, change: Change) -> Figures | None:
    """Return None if the change leaves the block as it is."""
    study, is_lone_stage = evaluator.study, built.subsystem is None and evaluator.study.architecture.kind == "series"
    keeps_its_rates = change.apply is tested_every and not any(map(_hidden_spares, built.stages[0].devices))
    if keeps_its_rates and is_lone_stage and not study.architecture.formulas:
        (stage,) = built.stages  # this is just another design of it, and the search has prepared its model
        design = replace(design_of(stage), proof_test_hours=change.value)
        return _first_row(evaluator.stage(stage.name, design).figures.values)
    block = change(built)
    return None if block == built else _figures_alone(study, block)


def _figures_alone(study: Study, block: Block) -> Figures:
    designs = {one.name: design_of(one) for one in block.stages}
    design, target = Design(designs, block.links), Target(demand="high" if study.target.needs_pfh else "low")
    function = SafetyFunction(study.name, tuple(designs), target, (block.subsystem,) if block.subsystem else ())
    alone = replace(
        study,
        stages=block.stages,
        functions=(function,),
        architecture=replace(study.architecture, formulas={}),
        resources=(),
        model=block.model,
        design=design,
        whole=study,
    )
    return _figures_of(Evaluator(alone).evaluate(design))
