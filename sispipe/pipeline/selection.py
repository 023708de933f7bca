"""From an optimizer's candidates to the best one that the validator confirms."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.result import Progress, Rejection
from sispipe.domain.sil import sil_of
from sispipe.domain.target import PFD, PFH
from sispipe.domain.validation import SOLVER_NOISE, Validation
from sispipe.search import Outcome, Problem, Request, search
from sispipe.validation import validate

_LEAST_CHECK_SECONDS = 3.0  # so that a search with a very short limit still has its design checked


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
        """The validation and all work after it have the time limit anew, as the search may use up its own."""
        return Deadline(max(self._study.optimizer.time_limit_seconds, _LEAST_CHECK_SECONDS))

    def select(self) -> Selection:
        study, selection = self._study, self._selection
        wanted = study.optimizer.alternatives
        for design, is_proven in self._candidates():
            candidate = self._evaluator.evaluate(design)
            if study.design is None and candidate.shortfalls(study.target):
                continue
            if selection.chosen is not None:
                # Annex B may understate the risk, so under it the alternatives must pass the validator too.
                checked, validation = self._validated(candidate) if study.model.is_simplified else (candidate, None)
                if validation is None or validation.verdict == "confirmed":
                    selection.alternatives.append(checked)
                else:
                    selection.unfit.add(design)
                if self.check_deadline.has_passed:
                    selection.warnings.append("The time limit ended the work on the alternatives.")
                    break
            else:
                candidate, validation = self._validated(candidate)
                if validation is None or validation.verdict == "confirmed":
                    selection.chosen, selection.validation = candidate, validation
                    selection.is_proven = is_proven and all(map(self._misses_target, selection.rejected))
                else:
                    selection.rejected.append(Rejection(candidate, validation))
                    selection.unfit.add(design)
                    if self._gives_up(validation):
                        break
            if selection.chosen is not None and len(selection.alternatives) >= wanted:
                break
        return selection

    def _misses_target(self, rejection: Rejection) -> bool:
        """One that was rejected only because the two figures differ may yet be the optimum."""
        found, ceiling = rejection.validation, self._study.target.ceiling
        return (found.pfd_avg or 0.0) > ceiling(PFD) or (found.pfh or 0.0) > ceiling(PFH)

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

    def _validated(self, candidate: Evaluation) -> tuple[Evaluation, Validation | None]:
        """The candidate's SIL is capped by what the validator's own figure earns."""
        started, diagram, target = time.perf_counter(), self._evaluator.diagram, self._study.target
        validation = validate(self._study, candidate, self.check_deadline, diagram.order if diagram else ())
        self._selection.validate_seconds += time.perf_counter() - started
        if validation is None or validation.verdict == "inconclusive":
            return candidate, validation
        found, claimed = getattr(validation, target.risk_figure), candidate.figure(target.risk_figure)
        earned = sil_of(claimed if abs(found - claimed) <= SOLVER_NOISE * claimed else found, target.demand)
        return replace(candidate, sil_limits={**candidate.sil_limits, "validator": earned}), validation
