"""Some functions of a plant as an integer program, and the way back from its solution to a design.

Each function gives one constraint, with a column for each figure that it limits. Where chances of working multiply,
PFDavg is held as the cumulative hazard -ln(1 - PFD), which adds up. A rejected design gives a constraint too: of the
choices that it settles, not all may be as they are in it.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.voting import hazard
from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import PFD
from sispipe.search import time_shares
from sispipe.search.plant.options.choice_tables import ChoiceTables
from sispipe.search.plant.options.choices import choices_of
from sispipe.search.plant.options.uses import totalled_figures
from sispipe.search.plant.solvers.program import Constraint, Picks, Program
from sispipe.search.space.models import MODEL_TRAITS
from sispipe.search.tolerances import CEILING_MARGIN

Excluded = Mapping[str, Collection[Design]]  # by function


class Formulation:
    def __init__(
        self,
        plant: PlantEvaluator,
        tables: ChoiceTables,
        functions: Sequence[SafetyFunction],
        excluded: Excluded,
        *,
        for_all: bool = True,
    ) -> None:
        """Without `for_all` it also has the options that only some of the functions allow."""
        self._plant, self.functions, self.choices = plant, functions, choices_of(functions)
        self._rejected = [(each.name, design) for each in functions for design in excluded.get(each.name, ())]
        rejected = defaultdict(set)  # by choice: what the rejected designs make of its stages
        for _, design in self._rejected:
            for at in {self.places[stage][0] for stage in design.stages}:
                rejected[at].add(tuple(map(design.stages.get, self.choices[at].stages)))
        self.ranks = [1 + len(rejected[at]) for at in range(len(self.choices))]
        self.tables = [tables.of(*pair, for_all=for_all) for pair in zip(self.choices, self.ranks, strict=True)]
        self._source, self._for_all = tables, for_all
        # By choice whose table is incomplete: the least totals of the options that it lacks.
        self.missing = {at: least for at, one in enumerate(self.tables) if (least := one.options.missing) is not None}

    @property
    def is_complete(self) -> bool:
        return not self.missing

    def extend(self, highest: Mapping[int, float], deadline: Deadline) -> bool:
        """List these choices up to so high an objective, for a later formulation. Return whether any has gained."""
        gains, by_table = [], {id(self.tables[at]): at for at in sorted(highest, key=highest.__getitem__)}
        for done, at in enumerate(by_table.values()):  # of like choices, which share a table, the one that asks most
            share = deadline.share(time_shares.twice_its_part(1, len(by_table) - done))
            gains.append(
                self._source.extend(self.choices[at], self.ranks[at], highest[at], share, for_all=self._for_all)
            )
        return any(gains)

    @cached_property
    def places(self) -> Mapping[str, tuple[int, int]]:
        """This maps a stage to its choice, and to its place among that choice's stages."""
        return {stage: (at, place) for at, one in enumerate(self.choices) for place, stage in enumerate(one.stages)}

    @cached_property
    def targets(self) -> Mapping[str, Constraint]:
        """Each function that limits any figure has one constraint."""
        loads: dict[str, dict[int, Floats]] = defaultdict(dict)
        limited = {}
        for at, (choice, table) in enumerate(zip(self.choices, self.tables, strict=True)):
            for use_key, users in choice.users.items():
                for name in (user.name for user in users):
                    own, limited[name] = loads[name], use_key.limited
                    own[at] = own[at] + table.loads[use_key] if at in own else table.loads[use_key]
        return {
            function.name: Constraint(loads[function.name], self._ceilings(function, figures), function.name)
            for function in self.functions
            if (figures := limited[function.name])
        }

    @cached_property
    def program(self) -> Program:
        """The program leaves out the plant's budgets."""
        constraints = [*self.targets.values(), *(self._exclusion(name, design) for name, design in self._rejected)]
        return Program({at: table.totals[:, 0] for at, table in enumerate(self.tables)}, constraints)

    @property
    def budgets(self) -> Floats:
        """There is one for each totalled figure, which is infinite if that has no budget."""
        return np.array([self._plant.study.target.ceiling(figure) for figure in totalled_figures(self._plant)])

    @property
    def program_with_budgets(self) -> Program:
        ceilings = self.budgets
        columns = np.flatnonzero(np.isfinite(ceilings))
        budgets = Constraint({at: table.totals[:, columns] for at, table in enumerate(self.tables)}, ceilings[columns])
        return Program(self.program.costs, [*self.program.constraints, *[budgets] * bool(len(columns))])

    def stages(self, picks: Mapping[int, int]) -> dict[str, StageDesign]:
        return {
            stage: design
            for at, (choice, table) in enumerate(zip(self.choices, self.tables, strict=True))
            for stage, design in zip(choice.stages, table.designs(picks[at]), strict=True)
        }

    def picks(self, stages: Mapping[str, StageDesign]) -> Picks:
        """Return the picks that build these stages. A choice that no longer has such an option takes its cheapest."""
        return {
            at: table.numbers.get(tuple(map(stages.get, choice.stages)), 0)
            for at, (choice, table) in enumerate(zip(self.choices, self.tables, strict=True))
        }

    def _ceilings(self, function: SafetyFunction, figures: Sequence[str]) -> Floats:
        ceilings = np.array([function.target.ceiling(figure) for figure in figures])
        if PFD in figures and not MODEL_TRAITS[self._plant.study.model.kind].adds_pfds:
            ceilings[figures.index(PFD)] = hazard(ceilings[figures.index(PFD)])
        return ceilings * (1 + CEILING_MARGIN)

    def _exclusion(self, function: str, design: Design) -> Constraint:
        loads: dict[int, Floats] = {}
        for stage, own in design.stages.items():
            choice, place = self.places[stage]
            builds = self.tables[choice].builds(place, own)[:, None].astype(float)
            loads[choice] = loads.get(choice, builds) * builds
        return Constraint(loads, np.array([len(loads) - 1.0]), function)
