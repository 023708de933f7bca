"""The table of each choice's options. A plant has few kinds of stage, and like choices share one table."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.analysis.plant import PlantEvaluator
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.search import time_shares
from sispipe.search.dominance import rounded
from sispipe.search.plant.options.choices import Choice, Role
from sispipe.search.plant.options.figures import Combinations, Use, totalled_figures
from sispipe.search.plant.options.listing import Listing
from sispipe.search.plant.options.lone import LoneStages

_MAX_CELLS_KEPT = 80_000_000  # by the listings that may be taken up again


@dataclass(frozen=True)
class ChoiceTable:
    """The cheapest option comes first, and among options of equal cost the safest."""

    options: Combinations
    totals: Floats  # by option and totalled figure
    loads: Mapping[Role, Floats]  # by option and limited figure

    def designs(self, option: int) -> list[StageDesign]:
        """By stage."""
        return [own[pick] for own, pick in zip(self.options.designs, self.options.picks[option], strict=True)]

    @cached_property
    def numbers(self) -> Mapping[tuple[StageDesign | None, ...], int]:
        """Of the options, by their designs."""
        return {tuple(self.designs(option)): option for option in range(len(self.totals))}

    def builds(self, place: int, design: StageDesign) -> Mask:
        """By option: whether it gives that design to the stage at that place."""
        return np.array([own == design for own in self.options.designs[place]], bool)[self.options.picks[:, place]]


class ChoiceTables:
    def __init__(self, plant: PlantEvaluator, deadline: Deadline) -> None:
        self._plant, self.deadline = plant, deadline
        self._known: dict[Hashable, ChoiceTable] = {}
        self._lone = LoneStages()
        self._unfinished: dict[Hashable, Listing] = {}  # the latest last
        self.widenings = 0

    def of(self, choice: Choice, ranks: int = 1, *, for_all: bool = True) -> ChoiceTable:
        """`ranks` and `for_all` are as in a Listing."""
        key = self._key(choice), ranks, for_all
        if key not in self._known:
            self._list(choice, ranks, None, self.deadline.share(time_shares.CHOICE_TABLE), for_all=for_all)
        return self._known[key]

    def widen(self, choice: Choice, ranks: int, highest: float, deadline: Deadline, *, for_all: bool) -> bool:
        """Lists an incomplete table up to the `highest` objective. Returns whether less is missing from it then."""
        before = self.of(choice, ranks, for_all=for_all).options.unlisted
        assert before is not None
        after = self._list(choice, ranks, highest, deadline, for_all=for_all).unlisted
        self.widenings += 1
        return after is None or bool(after[0] > before[0])

    def cheaper(
        self, choice: Choice, stage: str, designs: Mapping[str, StageDesign], highest: float, ranks: int
    ) -> ChoiceTable:
        """The options up to that objective, allowed or not, in which the choice's other stages keep their `designs`."""
        if choice.blocks == (stage,):
            return self.of(choice, ranks, for_all=False)
        key = self._key(choice), choice.stages.index(stage), *map(designs.get, choice.stages)
        if key not in self._known:
            listing = self._listing(choice, ranks, for_all=False)
            options = listing.varying(stage, designs, highest, self.deadline.share(time_shares.CHOICE_TABLE))
            self._known[key] = self._tabulated(listing, options)
        return self._known[key]

    def _list(
        self, choice: Choice, ranks: int, highest: float | None, deadline: Deadline, *, for_all: bool
    ) -> Combinations:
        key = self._key(choice), ranks, for_all
        listing = self._unfinished.pop(key, None) or self._listing(choice, ranks, for_all=for_all)
        options = listing.combinations(highest, deadline)
        if key in self._known:
            options = options.after(self._known[key].options)
        self._known[key] = self._tabulated(listing, options)
        if options.unlisted is not None:
            self._unfinished[key] = listing
            while sum(one.cells for one in self._unfinished.values()) > _MAX_CELLS_KEPT:
                del self._unfinished[next(iter(self._unfinished))]
        return options

    def _listing(self, choice: Choice, ranks: int, *, for_all: bool) -> Listing:
        uses = {role: Use(self._plant, choice, role) for role in choice.users}
        return Listing(choice, uses, ranks, self._budgets(choice), self._lone, for_all=for_all)

    def _key(self, choice: Choice) -> Hashable:
        """What the budgets leave for a choice depends on the other stages of its functions."""
        users = [users[0].name for users in choice.users.values()] if self._budgets(choice) else []
        return choice.shape, *(self._plant.study.stage(name).likeness for name in choice.stages), *users

    def _budgets(self, choice: Choice) -> dict[str, float]:
        """They bound the units of a stage without `max_units`."""
        study = self._plant.study
        is_unbounded = any(study.stage(name).max_units is None for name in choice.stages)
        return {figure: study.target.ceiling(figure) for figure in study.target.budgets} if is_unbounded else {}

    def _tabulated(self, listing: Listing, options: Combinations) -> ChoiceTable:
        choice, uses, totalled = listing.choice, listing.uses, totalled_figures(self._plant)
        if not len(options.picks):
            loads = {role: np.zeros((0, len(role.view.limited))) for role in uses}
            return ChoiceTable(options, np.zeros((0, len(totalled))), loads)
        figures = {role: use.evaluate(options) for role, use in uses.items()}

        # Each block's trips are paid for, but a stage that stands in several blocks is bought and tested once.
        by_block = {role.block: block for role, block in figures.items()}.values()
        totals = np.sum([np.column_stack([block.values[name] for name in totalled]) for block in by_block], axis=0)
        own_totals = {place: own for block in by_block for place, own in block.own_totals.items()}
        for place, count in Counter(place for block in choice.blocks for place in choice.places(block)).items():
            if count > 1:
                totals -= (count - 1) * own_totals[place]

        risk = np.sum([figures[role].values[use.function.target.risk_figure] for role, use in uses.items()], axis=0)
        order = np.lexsort((risk, rounded(totals[:, 0])))
        order = order[(np.abs(totals[order]) < UNAFFORDABLE).all(axis=1)]
        loads = {role: uses[role].loads(block.values, block.allowed)[order] for role, block in figures.items()}
        ordered = Combinations(options.designs, options.picks[order], options.unlisted)
        return ChoiceTable(ordered, totals[order], loads)
