"""Whether an independent figure bears out the model's, and meets the target."""

from collections.abc import Mapping

from sispipe.domain.formatting import scientific
from sispipe.domain.results.validation import SOLVER_NOISE
from sispipe.domain.target import PFD, figure_text
from sispipe.validation.subject import Subject

Ranges = Mapping[str, tuple[float, float]]  # by figure: the least and the most that the check leaves possible

CUT_SHORT = "The time limit ended the validation, so nothing is confirmed. Raise optimizer.time_limit_seconds."


def disagreement(subject: Subject, found: Mapping[str, float], ranges: Ranges, method: str) -> str | None:
    """Return an objection if a whole range lies too far from the model's figure."""
    least_ratio, most_ratio = subject.rules.agreement
    for figure, (least, most) in ranges.items():
        claimed = subject.claim.figure(figure)
        negligible = subject.rules.negligible_pfd if figure == PFD else 0.0
        if least > claimed * most_ratio + negligible or most + negligible < claimed * least_ratio:
            return (
                f"The {method} gives {figure_text(figure, found[figure], 6)}, but the model gave "
                f"{scientific(claimed, 6)}."
            )
    return None


def missed_limit(subject: Subject, found: Mapping[str, float], method: str) -> str | None:
    """Return an objection if a figure misses the target. Where it lies on the limit, the model's figure decides."""
    for limit in (limit for limit in subject.study.target.limits if limit.figure in found):
        value, claimed = found[limit.figure], subject.claim.figure(limit.figure)
        allowance = -SOLVER_NOISE if claimed > limit.ceiling else SOLVER_NOISE
        if value > limit.ceiling * (1 + allowance):
            return (
                f"The {method} gives {figure_text(limit.figure, value)}, which misses {limit.source}; "
                f"the model gave {scientific(claimed, 4)}."
            )
    return None
