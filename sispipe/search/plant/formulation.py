"""Some functions of a plant as an integer program, and the way back from its solution to a design.

Each function gives one constraint, with a column for each figure that it limits. Where chances of working multiply,
PFDavg is held as the cumulative hazard -ln(1 - PFD), which adds up. A rejected design gives a constraint too: of the
choices that it settles, not all may be as they are in it.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import hazard
from sispipe.analysis.plant import PlantEvaluator
from sispipe.analysis.stage_model import FAILURE_MODELS
from sispipe.analysis.what_if import WhatIf
from sispipe.domain.deadline import Deadline
from sispipe.domain.hazard import Condition
from sispipe.domain.sil import MAX_SIL
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import PFD
from sispipe.search import time_shares
from sispipe.search.plant.credits import Credit, Splits, with_fitting_splits, with_highest_credits
from sispipe.search.plant.hazard_checks import HazardCheck
from sispipe.search.plant.options.choice_tables import ChoiceTables
from sispipe.search.plant.options.choices import choices_of
from sispipe.search.plant.options.uses import totalled_figures
from sispipe.search.plant.solvers.program import Constraint, Picks, Program
from sispipe.search.tolerances import CEILING_MARGIN

Excluded = Mapping[str, Collection[Design]]  # by function

_REMEMBERED_DESIGNS = 20_000


class Formulation:
    def __init__(
        self,
        plant: PlantEvaluator,
        tables: ChoiceTables,
        functions: Sequence[SafetyFunction],
        excluded: Excluded,
        conditions: Sequence[Condition] = (),
        *,
        for_all: bool = True,
        with_budgets: bool = False,
    ) -> None:
        """Without `for_all` it also has the options that only some of the functions allow."""
        self._plant, self.functions = plant, with_highest_credits(functions, conditions)
        # By totalled figure: its budget, which is infinite where the program keeps none.
        budgets = [plant.study.target.ceiling(figure) for figure in totalled_figures(plant)]
        self.budgets = np.where(with_budgets, budgets, np.inf)
        self.conditions = [condition for condition in conditions if len(condition.functions) > 1]
        credited = {name for condition in self.conditions for name in condition.functions}
        has_caps = any(plant.of(one).study.limits_integrity for one in functions if one.name in credited)
        self.choices = choices_of(self.functions, credited, range(MAX_SIL + 1 if has_caps else 1))
        self._rejected = [(each.name, design) for each in functions for design in excluded.get(each.name, ())]
        rejected = defaultdict(set)  # by choice: what the rejected designs make of its stages
        for _, design in self._rejected:
            for at in {self.places[stage][0] for stage in design.stages}:
                rejected[at].add(tuple(map(design.stages.get, self.choices[at].stages)))
        self.ranks = [1 + len(rejected[at]) for at in range(len(self.choices))]
        self._source, self._for_all = tables, [for_all and not choice.is_credited for choice in self.choices]
        whole = {at: tables.whole(choice) for at, choice in enumerate(self.choices) if choice.is_credited}
        self.tables = [
            whole.get(at) or tables.of(choice, self.ranks[at], for_all=self._for_all[at])
            for at, choice in enumerate(self.choices)
        ]
        self.has_every_option = None not in whole.values() and all(one.options.missing is None for one in self.tables)
        self._by_name = {function.name: function for function in functions}
        self._built = lru_cache(_REMEMBERED_DESIGNS)(self._build)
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
                self._source.extend(self.choices[at], self.ranks[at], highest[at], share, for_all=self._for_all[at])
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
                for name in (user.name for user in users if not use_key.is_for_credit):
                    own, limited[name] = loads[name], use_key.limited
                    own[at] = own[at] + table.loads[use_key] if at in own else table.loads[use_key]
        return {
            function.name: Constraint(loads[function.name], self._ceilings(function, figures), function.name)
            for function in self.functions
            if (figures := limited[function.name])
        }

    @cached_property
    def program(self) -> Program:
        return self.program_within({condition: condition.room_per_year for condition in self.conditions})

    def program_within(self, room_per_year: Mapping[Condition, float]) -> Program:
        constraints = [*self.targets.values(), *(self._exclusion(name, design) for name, design in self._rejected)]
        program = Program({at: table.totals[:, 0] for at, table in enumerate(self.tables)}, constraints)
        program = Splits(program, self.credits, room_per_year).program if room_per_year else program
        return self._with_budgets(program) if np.isfinite(self.budgets).any() else program

    @cached_property
    def credits(self) -> Mapping[str, Credit]:
        """Each function that a hazard ties to others has one."""
        by_sil: dict[str, dict[tuple[int, int], list[Floats]]] = defaultdict(lambda: defaultdict(list))
        for at, (choice, table) in enumerate(zip(self.choices, self.tables, strict=True)):
            for use_key in sorted(use_key for use_key in choice.users if use_key.is_for_credit):
                for user in choice.users[use_key]:
                    by_sil[user.name][at, use_key.block].append(table.loads[use_key][:, 0])
        adds_pfds = self._plant.study.model.is_simplified
        return {
            one.name: Credit.of(by_sil[one.name], one.target.ceiling(PFD), self.missing, adds_pfds=adds_pfds)
            for one in self.functions
            if one.name in by_sil
        }

    @cached_property
    def checks(self) -> list[HazardCheck]:
        study, checks = self._plant.study, []

        def down(at: int, block: int, grid: TimeGrid) -> Floats:
            return self._source.down(self.choices[at], self.tables[at], block, grid)

        for condition in self.conditions:
            stages = dict.fromkeys(name for one in condition.functions for name in self._by_name[one].stages)
            grid = FAILURE_MODELS[study.model.kind].grid_for(study, list(map(study.stage, stages)))
            checks.append(HazardCheck(study, condition, self.credits, self._built, grid, down))
        return checks

    def exceeded(self, picks: Mapping[int, int]) -> dict[Condition, float]:
        """Return the conditions that the plant truly breaks, each with the factor by which it exceeds their room."""
        return {check.condition: factor for check in self.checks if (factor := check.excess(picks))}

    def cost(self, picks: Mapping[int, int] | None) -> float:
        return math.inf if picks is None else math.fsum(one.totals[picks[at], 0] for at, one in enumerate(self.tables))

    def _build(self, name: str, picks: tuple[int, ...]) -> WhatIf:
        function = self._by_name[name]
        stages = self.stages(dict(zip(self.credits[name].loads, picks, strict=True)))
        evaluator = self._plant.of(function)
        return WhatIf(evaluator, evaluator.evaluate(Design(stages).of_stages(function.stages)))

    def _with_budgets(self, program: Program) -> Program:
        columns = np.flatnonzero(np.isfinite(self.budgets))
        loads = {at: np.zeros((len(costs), len(columns))) for at, costs in program.costs.items()}  # splits are free
        loads |= {at: table.totals[:, columns] for at, table in enumerate(self.tables)}
        return Program(program.costs, [*program.constraints, Constraint(loads, self.budgets[columns])])

    def stages(self, picks: Mapping[int, int]) -> dict[str, StageDesign]:
        return {
            stage: design
            for at in sorted(at for at in picks if at < len(self.choices))  # the rest are splits
            for stage, design in zip(self.choices[at].stages, self.tables[at].designs(picks[at]), strict=True)
        }

    def picks(self, stages: Mapping[str, StageDesign]) -> Picks:
        """Return the picks that build these stages. A choice that no longer has such an option takes its cheapest."""
        picks = {
            at: table.numbers.get(tuple(map(stages.get, choice.stages)), 0)
            for at, (choice, table) in enumerate(zip(self.choices, self.tables, strict=True))
        }
        return with_fitting_splits(self.program.without_budgets(), picks) if self.conditions else picks

    def _ceilings(self, function: SafetyFunction, figures: Sequence[str]) -> Floats:
        ceilings = np.array([function.target.ceiling(figure) for figure in figures])
        if PFD in figures and not self._plant.study.model.is_simplified:
            ceilings[figures.index(PFD)] = hazard(ceilings[figures.index(PFD)])
        return ceilings * (1 + CEILING_MARGIN)

    def _exclusion(self, function: str, design: Design) -> Constraint:
        loads: dict[int, Floats] = {}
        for stage, own in design.stages.items():
            choice, place = self.places[stage]
            builds = self.tables[choice].builds(place, own)[:, None].astype(float)
            loads[choice] = loads.get(choice, builds) * builds
        return Constraint(loads, np.array([len(loads) - 1.0]), function)
