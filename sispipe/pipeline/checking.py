"""Handing a design to the validator, and what its verdict means for the design."""

from dataclasses import replace

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.validation import SOLVER_NOISE, Validation
from sispipe.domain.sil import sil_of
from sispipe.domain.study import Study
from sispipe.domain.target import PFD, PFH, Target
from sispipe.validation import ReadStages, validate

LEAST_CHECK_SECONDS = 3.0  # so that a search with a very short limit still has its design checked


def check_deadline(study: Study, extra_seconds: float = 0.0) -> Deadline:
    """The validation and all work after it have the time limit anew, as the search may use up its own."""
    return Deadline(max(study.optimizer.time_limit_seconds, LEAST_CHECK_SECONDS) + extra_seconds)


def checked(
    evaluator: Evaluator, candidate: Evaluation, deadline: Deadline, of_plant: ReadStages | None = None
) -> tuple[Evaluation, Validation | None]:
    """The candidate's SIL is capped by what the validator's own figure earns. A plant's functions get no details."""
    target, order = evaluator.study.target, evaluator.structure.stage_order
    validation = validate(evaluator.study, candidate, deadline, order, in_detail=of_plant is None, read=of_plant)
    if validation is None or validation.verdict == "inconclusive":
        return candidate, validation
    found, claimed = getattr(validation, target.risk_figure), candidate.figure(target.risk_figure)
    earned = sil_of(claimed if abs(found - claimed) <= SOLVER_NOISE * claimed else found, target.demand)
    return replace(candidate, sil_limits={**candidate.sil_limits, "validator": earned}), validation


def is_confirmed(validation: Validation | None) -> bool:
    """Without a validator nothing objects."""
    return validation is None or validation.verdict == "confirmed"


def misses_target(validation: Validation, target: Target) -> bool:
    """A design that was rejected only because the two figures differ may yet be the optimum."""
    return (validation.pfd_avg or 0.0) > target.ceiling(PFD) or (validation.pfh or 0.0) > target.ceiling(PFH)
