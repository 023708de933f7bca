"""From an optimizer's candidates to the best one that the validator confirms."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.result import Progress, Rejection
from sispipe.domain.results.validation import Validation
from sispipe.domain.system.design import Design
from sispipe.pipeline.checking import check_deadline, checked, is_confirmed, misses_target
from sispipe.search import Outcome, Problem, Request, Unmet, search, with_highest_credits

_SHARE_FOR_A_HAZARD = 0.8  # of the time that is left; the rest is for a design without it


@dataclass
class Selection:
    outcome: Outcome = field(default_factory=Outcome)
    chosen: Evaluation | None = None
    validation: Validation | None = None
    is_proven: bool = False
    alternatives: list[Evaluation] = field(default_factory=list)
    rejected: list[Rejection] = field(default_factory=list)
    unfit: set[Design] = field(default_factory=set)  # all that the validator did not confirm, alternatives too
    warnings: list[str] = field(default_factory=list)
    optimize_seconds: float = 0.0
    validate_seconds: float = 0.0


class Selector:
    def __init__(self, evaluator: Evaluator, deadline: Deadline, progress: Progress | None) -> None:
        self._evaluator, self._study = evaluator, evaluator.study
        self._deadline, self._progress = deadline, progress
        self._selection = Selection()

    @cached_property
    def check_deadline(self) -> Deadline:
        return check_deadline(self._study)

    def select(self) -> Selection:
        study, selection = self._study, self._selection
        for design, is_proven in self._candidates():
            candidate = self._evaluator.evaluate(design)
            if study.design is None and candidate.shortfalls(study.target):
                continue
            goes_on = (
                self._try_as_answer(candidate, is_proven)
                if selection.chosen is None
                else self._add_alternative(candidate)
            )
            if not goes_on or (selection.chosen and len(selection.alternatives) >= study.optimizer.alternatives):
                break
        return selection

    def _try_as_answer(self, candidate: Evaluation, is_proven: bool) -> bool:
        """Here and below, the result is whether to go on to further candidates."""
        selection, (candidate, validation) = self._selection, self._checked(candidate)
        if validation is not None and not is_confirmed(validation):
            selection.rejected.append(Rejection(candidate, validation))
            selection.unfit.add(candidate.design)
            return not self._gives_up(validation)
        selection.chosen, selection.validation = candidate, validation
        selection.is_proven = is_proven and all(
            misses_target(entry.validation, self._study.target) for entry in selection.rejected
        )
        return True

    def _add_alternative(self, candidate: Evaluation) -> bool:
        """Annex B may understate the risk, so under it the alternatives must pass the validator too."""
        candidate, validation = self._checked(candidate) if self._study.model.is_simplified else (candidate, None)
        if is_confirmed(validation):
            self._selection.alternatives.append(candidate)
        else:
            self._selection.unfit.add(candidate.design)
        if self.check_deadline.has_passed:
            self._selection.warnings.append("The time limit ended the work on the alternatives.")
            return False
        return True

    def _gives_up(self, validation: Validation) -> bool:
        """A simulation that cannot decide on one design would see still fewer events in a safer one."""
        tried = len(self._selection.rejected)
        return (
            validation.verdict == "inconclusive"
            or tried >= self._study.validator.max_candidates
            or self.check_deadline.has_passed
        )

    def _candidates(self) -> Iterator[tuple[Design, bool]]:
        """Best first, each with whether its place is proven. Rejections make it search again for a longer list."""
        study, selection = self._study, self._selection
        seen: set[Design] = set()
        for count in (study.optimizer.alternatives + 1, study.optimizer.alternatives + study.validator.max_candidates):
            started = time.perf_counter()
            outcome = search(Request(Problem(self._evaluator), count, self._deadline, self._progress))
            selection.optimize_seconds += time.perf_counter() - started
            if outcome.designs or not seen:
                selection.outcome = outcome
            for place, design in enumerate(outcome.designs):
                if design not in seen:
                    seen.add(design)
                    yield design, place < outcome.proven
            if not selection.rejected or len(outcome.designs) < count or self._deadline.has_passed:
                return

    def _checked(self, candidate: Evaluation) -> tuple[Evaluation, Validation | None]:
        started = time.perf_counter()
        check = checked(self._evaluator, candidate, self.check_deadline)
        self._selection.validate_seconds += time.perf_counter() - started
        return check


def select_keeping_hazards(
    evaluator: Evaluator, deadline: Deadline, progress: Progress | None
) -> tuple[Selector, Selection, dict[str, Unmet]]:
    """The hazards of a lone function are limits on it. The strictest are given up until there is a design."""
    study, given_up = evaluator.study, dict[str, Unmet]()
    parts = (part for hazard in study.hazards for part in hazard.one_per_condition if study.design is None)
    asked = (part.condition({study.function.name}) for part in parts)
    conditions = sorted(
        (one for one in asked if one.asks_anything and one.is_within_reach), key=lambda one: one.highest_credit
    )
    for strictest in conditions:
        functions = tuple(with_highest_credits(study.functions, [strictest]))
        share = deadline.share(_SHARE_FOR_A_HAZARD)
        selector = Selector(Evaluator(replace(study, functions=functions)), share, progress)
        if (selection := selector.select()).chosen is not None:
            return selector, selection, given_up
        given_up[strictest.hazard.name] = (
            Unmet("infeasible", "No design on offer keeps it, beside the function's own target and the budgets.")
            if selection.outcome.exhausted and not selection.rejected
            else Unmet("not_found", "The search ended without a confirmed design that keeps it.")
        )
    selector = Selector(evaluator, deadline, progress)
    return selector, selector.select(), given_up
