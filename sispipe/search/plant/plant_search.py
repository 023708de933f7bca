"""The search for the cheapest plant.

Subplants share no stage, so they are solved apart and remembered: a rejected design costs only its own subplant another
search. Only the budgets tie them together. The cheapest plant without budgets is a lower bound, and is the answer if it
keeps them; otherwise the plant is solved as one program. Under `ga` the subplants only get some design, which settles
the functions that cannot be met, and evolution takes the whole plant from there. It has the last of the time under
`exact` too, if that ends without a proof.

The real evaluation has the last word: a design that it finds short of its target is cut off like a rejected one.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.formatting import amount
from sispipe.domain.results.result import Progress
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import figure_label
from sispipe.search import time_shares
from sispipe.search.fallback import quick_ga, time_for_ga
from sispipe.search.plant.credits import with_highest_credits
from sispipe.search.plant.formulation import Excluded, Formulation
from sispipe.search.plant.holding import Holding
from sispipe.search.plant.keeping_hazards import repaired, solve_keeping_hazards
from sispipe.search.plant.options.choice_tables import ChoiceTables
from sispipe.search.plant.options.choices import subplants_of
from sispipe.search.plant.outcome import PlantOutcome
from sispipe.search.plant.solvers.decomposition import any_solution, cheapest, preferred
from sispipe.search.plant.subplants import SubplantOutcome, SubplantSearch
from sispipe.search.request import NOT_REPEATABLE, OUT_OF_TIME

_TOO_MANY_OPTIONS = (
    "The search is incomplete: a stage or a voted subsystem has more options than the time and size limits allow. "
    "Raise optimizer.time_limit_seconds, set architecture.mix=false or a lower architecture.max_units, or offer fewer "
    "types and test intervals."
)


class PlantSearch:
    def __init__(self, plant: PlantEvaluator, deadline: Deadline, progress: Progress | None) -> None:
        self._plant, self._study, self._deadline, self._progress = plant, plant.study, deadline, progress
        self._evolves = self._study.optimizer.kind == "ga"
        self._hazards = [part for hazard in self._study.hazards for part in hazard.one_per_condition]
        self._tables = ChoiceTables(plant, deadline)
        self._subplant_search = SubplantSearch(plant, self._tables, any_solution if self._evolves else cheapest)
        self._solved: dict[Hashable, SubplantOutcome] = {}
        self._checked: dict[str, Design] = {}  # by function: the last design that met its target
        self._excluded: dict[str, dict[Design, None]] = defaultdict(dict)
        self._evolved: Mapping[str, StageDesign] = {}  # the last plant that evolution gave
        self._holding: tuple[PlantOutcome, Holding] | None = None

    def best(self, excluded: Excluded) -> PlantOutcome:
        """`excluded` holds, by function, the designs of its stages that the validator has rejected."""
        if self._study.design is not None:
            return PlantOutcome(self._study.design)
        # In an order of their own, as a set's differs from run to run.
        self._excluded = defaultdict(dict, {name: dict.fromkeys(sorted(excluded[name], key=repr)) for name in excluded})
        while True:
            outcome = self._search(self._deadline.share(time_shares.PLANT_SEARCH))
            if self._meets_targets(outcome):
                return outcome

    def holding_functions(self, outcome: PlantOutcome, stage: str) -> tuple[str, ...] | None:
        """Return the functions that keep a shared stage from being cheaper, as `SharedStage` defines them."""
        if self._study.design is not None:
            return None
        if self._holding is None or self._holding[0] is not outcome:
            self._tables.deadline = Deadline(self._study.optimizer.time_limit_seconds * time_shares.HOLDING)
            self._holding = outcome, Holding(self._formulation(outcome), self._tables, outcome.design, self._excluded)
        return self._holding[1].functions(stage)

    def _search(self, deadline: Deadline) -> PlantOutcome:
        until = deadline.share(time_shares.START_OF_GA if self._evolves else time_shares.PROOF)
        subplants, target = self._solve_subplants(until), self._study.target
        outcome = PlantOutcome(
            self._design({name: stage for subplant in subplants for name, stage in subplant.stages.items()}),
            {name: unmet for subplant in subplants for name, unmet in subplant.unmet.items()},
            is_proven=all(subplant.is_solved for subplant in subplants),
            bound=math.fsum(subplant.bound for subplant in subplants),
            conditions=[condition for subplant in subplants for condition in subplant.conditions],
            given_up={name: why for subplant in subplants for name, why in subplant.given_up.items()},
        )
        if self._evolves:
            return self._evolve(outcome, deadline) if outcome.design.stages else PlantOutcome(Design({}), outcome.unmet)
        if target.budgets and outcome.design.stages:
            is_within_reach = (outcome.bound or 0.0) <= target.ceiling(target.objective)
            if self._merit(outcome)[0] and is_within_reach:
                outcome = self._within_budgets(outcome, until)
        if outcome.is_proven:
            return replace(outcome, bound=None)
        formulation = self._formulation(outcome)
        outcome = self._or_evolved(outcome, formulation, deadline)
        cause = OUT_OF_TIME if formulation.has_every_option else _TOO_MANY_OPTIONS
        least = f"The {figure_label(target.objective)} cannot be brought below {amount(outcome.bound or 0.0)}."
        return replace(outcome, warnings=[f"{cause} {least}"])

    def _merit(self, outcome: PlantOutcome) -> tuple[bool, float]:
        """Return whether the plant exceeds the budgets, and its objective."""
        figures, target = self._plant.evaluate(outcome.design, self._designed(outcome)), self._study.target
        return bool(figures.shortfalls(target)), figures.figure(target.objective)

    def _solve_subplants(self, deadline: Deadline) -> list[SubplantOutcome]:
        """A subplant may take twice its share of the time. What is left then goes to those that needed more."""
        subplants = {
            self._key(subplant): subplant
            for subplant in sorted(subplants_of(self._study.functions, self._hazards), key=len)
        }
        due = [key for key in subplants if key not in self._solved]
        seconds: dict[Hashable, float] = {}
        while due:
            total = left = sum(len(subplants[key]) for key in due)
            for key in due:
                share = deadline.share(time_shares.twice_its_part(len(subplants[key]), left))
                seconds[key], left = share.seconds_left, left - len(subplants[key])
                names = {function.name for function in subplants[key]}
                hazards = [hazard for hazard in self._hazards if not names.isdisjoint(hazard.functions)]
                found = self._subplant_search.solve(subplants[key], hazards, self._excluded, share)
                self._solved[key] = min(found, self._solved.get(key, found), key=SubplantOutcome.merit)
                if self._progress is not None and not self._evolves:
                    self._progress(total - left, total)
            unsolved = [] if self._evolves else [key for key in due if self._solved[key].needs_more_time]
            due = [key for key in unsolved if deadline.seconds_left > 2 * max(seconds[key], 0.5)]
        return [self._solved[key] for key in subplants]

    def _key(self, subplant: Sequence[SafetyFunction]) -> Hashable:
        return tuple((function.name, *self._excluded.get(function.name, ())) for function in subplant)

    def _within_budgets(self, unlimited: PlantOutcome, deadline: Deadline) -> PlantOutcome:
        from sispipe.search.plant.solvers.budget_relaxation import cheapest_within_budgets  # it loads SciPy

        formulate = partial(self._formulation, unlimited)
        formulation, solution = solve_keeping_hazards(formulate, cheapest_within_budgets, deadline)
        if solution.picks is None:
            return replace(unlimited, is_proven=unlimited.is_proven and solution.is_proven)
        design, bound = self._design(formulation.stages(solution.picks)), max(solution.bound, unlimited.bound or 0.0)
        return replace(unlimited, design=design, is_proven=solution.is_proven, bound=bound)

    def _or_evolved(self, unproven: PlantOutcome, formulation: Formulation, deadline: Deadline) -> PlantOutcome:
        from sispipe.search.plant.solvers.memetic import Evolution  # it loads SciPy, which is slow

        settings, program = quick_ga(self._study.optimizer), formulation.program
        start = formulation.picks(unproven.design.stages)
        picks = Evolution(settings, self._study.seed, None).run(program, start, time_for_ga(settings, deadline))
        if (picks := picks and repaired(formulation, preferred(program, picks), deadline)) is None:
            return unproven
        evolved = replace(unproven, design=self._design(formulation.stages(picks)))
        return min(unproven, evolved, key=self._merit)

    def _evolve(self, first: PlantOutcome, deadline: Deadline) -> PlantOutcome:
        from sispipe.search.plant.solvers.memetic import Evolution  # it loads SciPy, which is slow

        formulation = self._formulation(first)
        start = formulation.picks({**first.design.stages, **self._evolved})
        program = formulation.program
        evolution = Evolution(self._study.optimizer, self._study.seed, self._progress)
        picks = evolution.run(program, start, deadline)
        if picks is None and self._study.target.budgets:
            program = program.without_budgets()
            evolution = Evolution(self._study.optimizer, self._study.seed, self._progress)
            picks = evolution.run(program, start, deadline)
        picks = picks and repaired(formulation, preferred(program, picks), deadline)
        self._evolved = first.design.stages if picks is None else formulation.stages(picks)
        warnings = [NOT_REPEATABLE] * deadline.has_passed
        design = self._design(self._evolved)
        return replace(first, design=design, is_proven=False, bound=None, history=evolution.history, warnings=warnings)

    def _meets_targets(self, outcome: PlantOutcome) -> bool:
        """Return whether each function's design meets its target, and exclude every design that does not."""
        is_met = True
        for function in with_highest_credits(self._designed(outcome), outcome.conditions):
            design = outcome.design.of_stages(function.stages)
            if self._checked.get(function.name) == design:
                continue
            if self._plant.of(function).evaluate(design).shortfalls(function.target):
                self._excluded[function.name][design], is_met = None, False
            else:
                self._checked[function.name] = design
        return is_met

    def _designed(self, outcome: PlantOutcome) -> list[SafetyFunction]:
        return [function for function in self._study.functions if function.name not in outcome.unmet]

    def _formulation(self, outcome: PlantOutcome) -> Formulation:
        functions = self._designed(outcome)
        return Formulation(self._plant, self._tables, functions, self._excluded, outcome.conditions, with_budgets=True)

    def _design(self, stages: Mapping[str, StageDesign]) -> Design:
        return Design({stage.name: stages[stage.name] for stage in self._study.stages if stage.name in stages})
