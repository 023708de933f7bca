"""Independent checks of a design. They start again from the component data and share no formula with `analysis`.

`hardware` reads the design from the catalog's rows, and `structures` says which failures defeat the function. From
these two, `markov` and `simulation` each compute the figures in their own way, and `verdict` holds them against the
model's figures and the target.
"""

from collections.abc import Sequence

from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.validation import Validation
from sispipe.domain.study import Study
from sispipe.validation.hardware.reading import ReadStages as ReadStages
from sispipe.validation.markov.validator import validate_by_markov
from sispipe.validation.simulation.validator import validate_by_simulation
from sispipe.validation.subject import subject_of
from sispipe.validation.verdict import CUT_SHORT


def validate(
    study: Study,
    claim: Evaluation,
    deadline: Deadline,
    stage_order: Sequence[str] = (),
    *,
    in_detail: bool = True,
    read: ReadStages | None = None,
) -> Validation | None:
    """The study has one function.

    `stage_order` hints in which order a network's stages are quickest to take apart, and changes no result. Without
    `in_detail` the verdict and the figures are the same, but `states`, `repairable` and `pfd_curve` are left out.
    The functions of one plant may share `read`.
    """
    kind = study.validator.kind
    if kind == "none":
        return None
    try:
        subject = subject_of(study, claim, stage_order, deadline, read)
        if kind == "markov":
            return validate_by_markov(subject, deadline, in_detail=in_detail)
        return validate_by_simulation(subject, deadline)
    except OutOfTimeError:
        return Validation("inconclusive", kind, CUT_SHORT, pfd_avg=None)
