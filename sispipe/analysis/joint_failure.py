"""The chance that several functions are all down at once, as a mean over time.

It is more than the product of their PFDavgs. A stage that they share takes them down together, and so do tests that
fall due together. A shock between the stages of one function's subsystem puts those stages down for every function.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from cachetools import LRUCache, cached

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.common_cause import device_beta
from sispipe.analysis.models.failure_model import FailureModel
from sispipe.analysis.models.tested.calendars import Ageing, grid_over
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.stage_model import FAILURE_MODELS
from sispipe.analysis.structures.subsystem import VotedSubsystem
from sispipe.analysis.what_if import Block, design_of, likeness_of
from sispipe.domain.grouping import connected
from sispipe.domain.study import Study
from sispipe.domain.system.stage import Stage

Chances = dict[int, Floats]  # by the bit mask of what is down, and by instant

_REMEMBERED_STAGES = 5_000
_REMEMBERED_INSTANTS = 4_000_000


def all_down(study: Study, functions: Sequence[Sequence[Block]], perfect_stage: str | None = None) -> float:
    """Each function is given as its blocks in series. `perfect_stage` is taken never to fail on its own."""
    users: dict[Hashable, int] = defaultdict(int)  # by block, the mask of the functions that need it
    blocks = {}
    for place, own in enumerate(functions):
        for block in own:
            key = block.subsystem or block.stages[0].name
            blocks[key], users[key] = block, users[key] | 1 << place
    stages = {stage.name: _built(study, stage) for block in blocks.values() for stage in block.stages}
    grid = _grid(study, list(stages.values()))
    down = {name: _down(stage, grid) * (name != perfect_stage) for name, stage in stages.items()}
    chances: Chances = {0: np.ones(len(grid.hours))}
    for tied in connected(list(blocks), lambda key: (stage.name for stage in blocks[key].stages)):
        own_chances = _functions_down(study, [(blocks[key], users[key]) for key in tied], down, grid)
        chances = with_independent(chances, own_chances)
    return float(chances[2 ** len(functions) - 1] @ grid.weights)


class _BuiltStage:
    def __init__(self, study: Study, stage: Stage) -> None:
        self.study, self.stage, self.batch = (
            replace(study, design=None),
            stage,
            StageBatch.of(stage, [design_of(stage)]),
        )

    @cached_property
    def rates(self) -> StageRates:
        return StageRates(self.stage, self.study.model)

    def on(self, grid: TimeGrid) -> FailureModel:
        return FAILURE_MODELS[self.study.model.kind](self.study, self.stage, grid)


_built = cached(LRUCache(_REMEMBERED_STAGES), lambda study, stage: (study.model, likeness_of(stage)))(_BuiltStage)


def _grid(study: Study, stages: Sequence[_BuiltStage]) -> TimeGrid:
    if not study.model.has_tests:
        return FAILURE_MODELS[study.model.kind].grid_for(study, [])
    ageing = Ageing.of(device for one in stages for device in one.stage.devices)
    return grid_over(stages[0].study, [(one.stage, one.rates, one.stage.proof_test_hours) for one in stages], ageing)


@cached(LRUCache(_REMEMBERED_INSTANTS, lambda down: len(down) + 100))
def _down(stage: _BuiltStage, grid: TimeGrid) -> Floats:
    return stage.on(grid).down(stage.batch)[0]


def _functions_down(
    study: Study, tied: Sequence[tuple[Block, int]], down: Mapping[str, Floats], grid: TimeGrid
) -> Chances:
    """Follow every set of these blocks' stages that may be down, and return which functions each takes with it."""
    names = dict.fromkeys(stage.name for block, _ in tied for stage in block.stages)
    bits = {name: 1 << place for place, name in enumerate(names)}
    chances: Chances = {0: np.ones(len(grid.hours))}
    for struck, chance in _outages(study, [block for block, _ in tied], down, grid):
        chances = with_independent(chances, {0: 1 - chance, sum(map(bits.__getitem__, struck)): chance})
    votes = [(sum(bits[stage.name] for stage in block.stages), block.tolerated_stages, users) for block, users in tied]
    by_functions: Chances = {}
    for stages_down, chance in chances.items():
        lost = 0
        for members, tolerated, users in votes:
            lost |= users * ((stages_down & members).bit_count() > tolerated)
        by_functions[lost] = by_functions.get(lost, 0.0) + chance
    return by_functions


def _outages(
    study: Study, blocks: Sequence[Block], down: Mapping[str, Floats], grid: TimeGrid
) -> Iterator[tuple[Sequence[str], Floats]]:
    """Yield independent events: the stages that each puts down, and its chance by instant."""
    own = {stage.name: down[stage.name] for block in blocks for stage in block.stages}
    for block in blocks:
        if block.subsystem is None:
            continue
        voted, names = (
            VotedSubsystem(block.subsystem, replace(study, stages=block.stages), grid),
            block.subsystem.stages,
        )
        if not voted.has_dangerous_shocks:
            continue
        members = [_built(study, stage) for stage in block.stages]
        as_channels = [member.on(grid).as_channel(member.batch) for member in members]
        betas = [device_beta(member.batch) for member in members]
        states = voted.states(as_channels, betas, np.array([[down[name] for name in names]]))
        for name, chance in zip(names, states.own[0], strict=True):  # with the shocks that linger in it alone
            own[name] = np.minimum(own[name] + np.maximum(chance - down[name], 0), 1)
        yield names, states.shock[0]
        for outage in states.outages:
            if struck := [name for name, is_struck in zip(names, outage.channels[0], strict=True) if is_struck]:
                yield struck, outage.probability[0]
    yield from (((name,), chance) for name, chance in own.items())


def with_independent(chances: Chances, others: Chances) -> Chances:
    """Only products are added up, so a small chance keeps its digits."""
    joined: Chances = {}
    for mask, chance in chances.items():
        for other_mask, other_chance in others.items():
            joined[mask | other_mask] = joined.get(mask | other_mask, 0.0) + chance * other_chance
    return joined
