"""From the search for a plant to one whose every function the validator confirms."""

import time
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.result import Progress, Rejection
from sispipe.domain.results.validation import Validation
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction
from sispipe.output.progress import counting
from sispipe.pipeline.checking import check_deadline, checked, is_confirmed, misses_target
from sispipe.search import PlantOutcome, PlantSearch
from sispipe.validation import ReadStages

_CHECK_SECONDS_PER_FUNCTION = 0.05  # on top of the time limit, so that a large plant is checked in full


@dataclass
class PlantSelection:
    outcome: PlantOutcome
    # By function that has a design.
    checks: dict[str, tuple[Evaluation, Validation | None]] = field(default_factory=dict)
    rejected: dict[str, list[Rejection]] = field(default_factory=lambda: defaultdict(list))
    is_proven: bool = False


class PlantSelector:
    def __init__(self, plant: PlantEvaluator, deadline: Deadline, progress: Progress | None) -> None:
        self._plant, self._study, self._deadline, self._progress = plant, plant.study, deadline, progress
        self.search = PlantSearch(plant, deadline, progress)
        self._known: dict[tuple[str, Design], tuple[Evaluation, Validation | None]] = {}
        self._read_stages: ReadStages = {}
        self.optimize_seconds = self.validate_seconds = 0.0

    @cached_property
    def check_deadline(self) -> Deadline:
        return check_deadline(self._study, _CHECK_SECONDS_PER_FUNCTION * len(self._study.functions))

    def select(self) -> PlantSelection:
        """Search again without the designs that were rejected, for as long as that may help."""
        selection = PlantSelection(self._best({}))
        while self._check(selection) and not (self._deadline.has_passed or self._study.design):
            excluded = {
                name: {entry.candidate.design for entry in entries} for name, entries in selection.rejected.items()
            }
            selection.outcome = self._best(excluded)
        targets = {function.name: function.target for function in self._study.functions}
        selection.is_proven = selection.outcome.is_proven and all(
            misses_target(entry.validation, targets[name])
            for name, entries in selection.rejected.items()
            for entry in entries
        )
        return selection

    def _best(self, excluded: dict[str, set[Design]]) -> PlantOutcome:
        started = time.perf_counter()
        outcome = self.search.best(excluded)
        self.optimize_seconds += time.perf_counter() - started
        return outcome

    def _check(self, selection: PlantSelection) -> bool:
        """Return whether some function's design was rejected that is worth another search."""
        started, outcome, may_retry = time.perf_counter(), selection.outcome, False
        functions = [function for function in self._study.functions if function.name not in outcome.unmet]
        selection.checks = {}
        for function in counting(functions, self._progress):
            candidate, validation = selection.checks[function.name] = self._checked(function, outcome.design)
            if validation is not None and not is_confirmed(validation):
                rejected = selection.rejected[function.name]
                if all(entry.candidate.design != candidate.design for entry in rejected):
                    rejected.append(Rejection(candidate, validation))
                    may_retry |= (
                        validation.verdict == "rejected" and len(rejected) < self._study.validator.max_candidates
                    )
        self.validate_seconds += time.perf_counter() - started
        return may_retry

    def _checked(self, function: SafetyFunction, plant_design: Design) -> tuple[Evaluation, Validation | None]:
        design = plant_design.of_stages(function.stages)
        if (function.name, design) not in self._known:
            evaluator = self._plant.of(function)
            check = checked(evaluator, evaluator.evaluate(design), self.check_deadline, self._read_stages)
            self._known[function.name, design] = check
        return self._known[function.name, design]
