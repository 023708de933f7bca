"""The table of each choice's options. A plant has few kinds of stage, and like choices share one table."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from cachetools import LRUCache

from sispipe.analysis.batch import Floats, Mask
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.plant import PlantEvaluator
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.search import time_shares
from sispipe.search.dominance import rounded
from sispipe.search.plant.options.choice_lister import ChoiceLister
from sispipe.search.plant.options.choices import Choice, UseKey
from sispipe.search.plant.options.lone_stages import Fronts
from sispipe.search.plant.options.uses import Combinations, Use, totalled_figures

_MAX_CELLS_KEPT = 80_000_000  # by the listers that may be taken up again
_MAX_CELLS_OF_CURVES = 10_000_000


@dataclass(frozen=True, eq=False)
class ChoiceTable:
    """The cheapest option comes first, and among options of equal cost the safest."""

    options: Combinations
    totals: Floats  # by option and totalled figure
    loads: Mapping[UseKey, Floats]  # by option and limited figure

    def designs(self, option: int) -> list[StageDesign]:
        return [own[pick] for own, pick in zip(self.options.designs, self.options.picks[option], strict=True)]

    @cached_property
    def numbers(self) -> Mapping[tuple[StageDesign | None, ...], int]:
        return {tuple(self.designs(option)): option for option in range(len(self.totals))}

    def builds(self, place: int, design: StageDesign) -> Mask:
        """Return, by option, whether it gives that design to the stage at that place."""
        return np.array([own == design for own in self.options.designs[place]], bool)[self.options.picks[:, place]]


class ChoiceTables:
    def __init__(self, plant: PlantEvaluator, deadline: Deadline) -> None:
        self._plant, self.deadline = plant, deadline
        self._known: dict[Hashable, ChoiceTable] = {}
        self._whole: dict[Hashable, ChoiceTable | None] = {}
        self._curves: LRUCache[Hashable, Floats] = LRUCache(4 * _MAX_CELLS_OF_CURVES, lambda curves: curves.size)
        self._fronts: Fronts = {}
        self._unfinished: dict[Hashable, ChoiceLister] = {}  # the latest last
        self.extensions = 0

    def of(self, choice: Choice, ranks: int = 1, *, for_all: bool = True) -> ChoiceTable:
        key = self._key(choice), ranks, for_all
        if key not in self._known:
            self._list(choice, ranks, None, self.deadline.share(time_shares.CHOICE_TABLE), for_all=for_all)
        return self._known[key]

    def whole(self, choice: Choice) -> ChoiceTable | None:
        """Return the table of every option, if that is small enough."""
        if (key := self._key(choice)) not in self._whole:
            lister = self._lister(choice, 1, for_all=False)
            options = lister.every_combination()
            self._whole[key] = None if options is None else self._tabulated(lister, options)
        return self._whole[key]

    def down(self, choice: Choice, table: ChoiceTable, block: int, grid: TimeGrid) -> Floats:
        """Return a block's chance of being down by option and instant, or zeros where that would be too much."""
        if len(table.totals) * len(grid.hours) > _MAX_CELLS_OF_CURVES:
            return np.zeros((len(table.totals), 1))
        if (key := (table, block, grid)) not in self._curves:
            use_key = next(key for key in choice.users if key.block == block and key.is_for_credit)
            self._curves[key] = Use(self._plant, choice, use_key, grid).down(table.options)
        return self._curves[key]

    def extend(self, choice: Choice, ranks: int, highest: float, deadline: Deadline, *, for_all: bool) -> bool:
        """List an incomplete table up to the `highest` objective, and return whether less is missing from it then."""
        before = self.of(choice, ranks, for_all=for_all).options.missing
        assert before is not None
        after = self._list(choice, ranks, highest, deadline, for_all=for_all).missing
        self.extensions += 1
        return after is None or bool(after[0] > before[0])

    def cheaper(
        self, choice: Choice, stage: str, designs: Mapping[str, StageDesign], highest: float, ranks: int
    ) -> ChoiceTable:
        """Return the options up to that objective, allowed or not, in which the other stages keep their `designs`."""
        if choice.blocks == (stage,):
            return self.of(choice, ranks, for_all=False)
        key = self._key(choice), choice.stages.index(stage), *map(designs.get, choice.stages)
        if key not in self._known:
            lister = self._lister(choice, ranks, for_all=False)
            options = lister.varying(stage, designs, highest, self.deadline.share(time_shares.CHOICE_TABLE))
            self._known[key] = self._tabulated(lister, options)
        return self._known[key]

    def _list(
        self, choice: Choice, ranks: int, highest: float | None, deadline: Deadline, *, for_all: bool
    ) -> Combinations:
        key = self._key(choice), ranks, for_all
        lister = self._unfinished.pop(key, None) or self._lister(choice, ranks, for_all=for_all)
        options = lister.combinations(highest, deadline)
        if key in self._known:
            options = options.after(self._known[key].options)
        self._known[key] = self._tabulated(lister, options)
        if options.missing is not None:
            self._unfinished[key] = lister
            while sum(one.cells for one in self._unfinished.values()) > _MAX_CELLS_KEPT:
                del self._unfinished[next(iter(self._unfinished))]
        return options

    def _lister(self, choice: Choice, ranks: int, *, for_all: bool) -> ChoiceLister:
        uses = {use_key: Use(self._plant, choice, use_key) for use_key in choice.users}
        return ChoiceLister(choice, uses, ranks, self._budgets(choice), self._fronts, for_all=for_all)

    def _key(self, choice: Choice) -> Hashable:
        """What the budgets leave for a choice depends on the other stages of its functions."""
        users = [users[0].name for users in choice.users.values()] if self._budgets(choice) else []
        return choice.shape, *(self._plant.study.stage(name).likeness for name in choice.stages), *users

    def _budgets(self, choice: Choice) -> dict[str, float]:
        """Return the budgets if they are needed to bound the units of a stage without `max_units`."""
        study = self._plant.study
        is_unbounded = any(study.stage(name).max_units is None for name in choice.stages)
        return {figure: study.target.ceiling(figure) for figure in study.target.budgets} if is_unbounded else {}

    def _tabulated(self, lister: ChoiceLister, options: Combinations) -> ChoiceTable:
        choice, uses, totalled = lister.choice, lister.uses, totalled_figures(self._plant)
        if not len(options.picks):
            loads = {use_key: np.zeros((0, len(use_key.limited))) for use_key in uses}
            return ChoiceTable(options, np.zeros((0, len(totalled))), loads)
        figures = {use_key: use.evaluate(options) for use_key, use in uses.items()}

        # Each block's trips are paid for, but a stage that stands in several blocks is bought and tested once.
        by_block = {use_key.block: block for use_key, block in figures.items()}.values()
        totals = np.sum([np.column_stack([block.values[name] for name in totalled]) for block in by_block], axis=0)
        own_totals = {place: own for block in by_block for place, own in block.own_totals.items()}
        for place, count in Counter(place for block in choice.blocks for place in choice.places(block)).items():
            if count > 1:
                totals -= (count - 1) * own_totals[place]

        risk = np.sum([figures[use.key].values[use.function.target.risk_figure] for use in uses.values()], axis=0)
        order = np.lexsort((risk, rounded(totals[:, 0])))
        order = order[(np.abs(totals[order]) < UNAFFORDABLE).all(axis=1)]
        loads = {key: uses[key].loads(block.values, block.allowed)[order] for key, block in figures.items()}
        ordered = Combinations(options.designs, options.picks[order], options.missing)
        return ChoiceTable(ordered, totals[order], loads)
