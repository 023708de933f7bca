"""Whether an independent figure bears out the model's, and the target."""

from collections.abc import Mapping

from sispipe.domain.evaluation import Evaluation
from sispipe.domain.formatting import scientific
from sispipe.domain.study import Study
from sispipe.domain.target import PFD, figure_text
from sispipe.domain.validation import SOLVER_NOISE

Ranges = Mapping[str, tuple[float, float]]  # by figure: the least and the most that the check leaves possible

CUT_SHORT = "The time limit ended the validation, so nothing is confirmed. Raise optimizer.time_limit_seconds."

# How far the check may lie below and above the model's figure. Annex B is an approximation, so only the target counts.
_AGREEMENT = {"mission": (1 - 1e-8, 1 + 1e-8), "average": (0.0, 1 / 0.99), "iec61508": (0.0, float("inf"))}
_NEGLIGIBLE_PFD = {"mission": 1e-290, "average": 1e-10, "iec61508": 0.0}


def disagreement(
    study: Study, claim: Evaluation, found: Mapping[str, float], ranges: Ranges, method: str
) -> str | None:
    below, above = _AGREEMENT[study.model.kind]
    for figure, (least, most) in ranges.items():
        claimed, negligible = claim.figure(figure), _NEGLIGIBLE_PFD[study.model.kind] * (figure == PFD)
        if least > claimed * above + negligible or most + negligible < claimed * below:
            return (
                f"The {method} gives {figure_text(figure, found[figure], 6)}, but the model gave "
                f"{scientific(claimed, 6)}."
            )
    return None


def missed_limit(study: Study, claim: Evaluation, found: Mapping[str, float], method: str) -> str | None:
    for limit in (limit for limit in study.target.limits if limit.figure in found):
        if found[limit.figure] > limit.ceiling * (1 + SOLVER_NOISE) or (
            claim.figure(limit.figure) > limit.ceiling and found[limit.figure] > limit.ceiling * (1 - SOLVER_NOISE)
        ):
            return (
                f"The {method} gives {figure_text(limit.figure, found[limit.figure])}, which misses {limit.source}; "
                f"the model gave {scientific(claim.figure(limit.figure), 4)}."
            )
    return None
