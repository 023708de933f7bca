"""The figures of a choice's options, from the same stage models and votes that evaluate a finished design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, distinct_rows
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.system.design import StageDesign
from sispipe.domain.system.function import SafetyFunction, Subsystem, stages_of
from sispipe.domain.target import COST, PFH
from sispipe.search.plant.options.choices import Choice, UseKey
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure, structure_of
from sispipe.search.space.voted_block import MemberOptions, VotedBlock


def totalled_figures(plant: PlantEvaluator) -> tuple[str, ...]:
    """Return the figures that are summed over the plant: its objective first, and then those with budgets."""
    target = plant.study.target
    return tuple(dict.fromkeys([target.objective, *target.budgets]))


@dataclass(frozen=True)
class Combinations:
    """These are the options of a choice. Like choices share them, so the stages are known only by their places."""

    designs: Sequence[Sequence[StageDesign]]  # by stage
    picks: Indices  # by option and stage: the place among that stage's designs
    missing: Floats | None = None  # if options that might be needed are missing: none has lower totals

    @classmethod
    def of_all(cls, designs: Sequence[Sequence[StageDesign]], missing: Floats | None = None) -> "Combinations":
        return cls(designs, np.indices([len(own) for own in designs]).reshape(len(designs), -1).T, missing)

    def after(self, earlier: "Combinations") -> "Combinations":
        """Add the options of an earlier listing, since a plant that was found may use them."""
        designs, columns = [], []
        for place, (old, new) in enumerate(zip(earlier.designs, self.designs, strict=True)):
            numbers = {design: number for number, design in enumerate(dict.fromkeys([*old, *new]))}
            renumbered = (np.array([numbers[design] for design in own], dtype=np.intp) for own in (old, new))
            parts = (own[each.picks[:, place]] for own, each in zip(renumbered, (earlier, self), strict=True))
            designs.append(list(numbers))
            columns.append(np.concatenate(list(parts)))
        bounds = [each.missing for each in (earlier, self) if each.missing is not None]
        missing = np.maximum(*bounds) if len(bounds) == 2 else None
        return Combinations(designs, distinct_rows(np.column_stack(columns))[0], missing)


class Use:
    """A use evaluates one block for all the functions with one `UseKey`, by the models of the first of them."""

    def __init__(self, plant: PlantEvaluator, choice: Choice, use_key: UseKey, grid: TimeGrid | None = None) -> None:
        """With a `grid`, every stage is followed at its instants."""
        self.key, self.block = use_key, choice.blocks[use_key.block]
        self.function: SafetyFunction = choice.users[use_key][0]
        self.places, self.totalled = choice.places(self.block), totalled_figures(plant)
        limited = {figure for other in choice.users for figure in other.limited}
        known = sorted(limited if self.key.needs_pfh else limited - {PFH})
        figures = dict.fromkeys([self.function.target.risk_figure, COST, *known, *self.totalled])
        evaluator = plant.of(self.function)
        self.structure: Structure = structure_of(
            Evaluator(evaluator.study, grid) if grid else evaluator, tuple(figures)
        )

    def decision(self, stage: str) -> Decision:
        return next(decision for decision in self.structure.decisions if stage in decision.names)

    def totals_of(self, points: Floats) -> Floats:
        return points[..., [self.structure.figures.index(figure) for figure in self.totalled]]

    @property
    def voted_block(self) -> VotedBlock:
        return next(block for block in self.structure.subsystems if block.voted.subsystem == self.block)

    def loads(self, values: Mapping[str, Floats], allowed: Mask) -> Floats:
        """Return the limited figures by option, in a form that adds up. They are infinite for a forbidden option."""
        loads = np.empty((len(allowed), len(self.key.limited)))
        for column, figure in enumerate(self.key.limited):
            loads[:, column] = np.where(allowed, self.structure.to_column(figure, values[figure]), np.inf)
        return loads

    def evaluate(self, options: Combinations) -> "BlockFigures":
        if isinstance(self.block, Subsystem):
            return self._of_subsystem(options)
        (place,) = self.places
        stage = self._member(self.decision(self.block), options.designs[place])[options.picks[:, place]]
        return BlockFigures(stage.figures.values, np.isfinite(stage.tolerance_needed), {})

    def down(self, options: Combinations) -> Floats:
        """Return the block's chance of being down, by option and instant of the grid."""
        stages = [
            self._member(self.decision(stage), options.designs[place])[options.picks[:, place]].figures
            for stage, place in zip(stages_of(self.block), self.places, strict=True)
        ]
        return self.voted_block.voted.down(stages) if isinstance(self.block, Subsystem) else stages[0].down

    def _of_subsystem(self, options: Combinations) -> "BlockFigures":
        assert isinstance(self.block, Subsystem)
        block, place_of = self.voted_block, dict(zip(self.block.stages, self.places, strict=True))
        places = [place_of[decision.names[0]] for decision in block.members]
        members = [self._member(one, options.designs[at]) for one, at in zip(block.members, places, strict=True)]
        values, allowed = [], []
        for start in range(0, len(options.picks), block.rows_per_batch):
            picks = options.picks[start : start + block.rows_per_batch]
            rows = [member[picks[:, place]] for member, place in zip(members, places, strict=True)]
            values.append(block.figures([row.figures for row in rows]))
            allowed.append(block.allows([row.fault_tolerance for row in rows], [row.tolerance_needed for row in rows]))
        own = {
            place: self._without_trips(member)[options.picks[:, place]]
            for member, place in zip(members, places, strict=True)
        }
        joined = {figure: np.concatenate([part[figure] for part in values]) for figure in values[0]}
        return BlockFigures(joined, np.concatenate(allowed), own)

    def _member(self, decision: Decision, designs: Sequence[StageDesign]) -> MemberOptions:
        order, parts = [], []
        for rows, batch in self.structure.batches(decision, designs):
            order += rows
            parts.append(MemberOptions.of(decision, batch, self.key.sil))
        return MemberOptions.joined(parts)[np.argsort(order)]

    def _without_trips(self, member: MemberOptions) -> Floats:
        values = member.own_values()
        return np.column_stack([values[figure] for figure in self.totalled])


@dataclass(frozen=True)
class BlockFigures:
    """Each array has a row for each option."""

    values: Mapping[str, Floats]
    allowed: Mask  # by the route and the systematic capability
    own_totals: Mapping[int, Floats]  # of a subsystem, by place: what the stage adds to the plant's, its trips aside
