"""Independent checks of a design. They start again from the component data and share no formula with `analysis`."""

from collections.abc import Sequence

from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.study import Study
from sispipe.domain.validation import Validation
from sispipe.validation.channels import hardware_of
from sispipe.validation.markov.validator import validate_by_markov
from sispipe.validation.simulation.validator import validate_by_simulation
from sispipe.validation.structure import structure_of
from sispipe.validation.verdict import CUT_SHORT


def validate(study: Study, claim: Evaluation, deadline: Deadline, stage_order: Sequence[str] = ()) -> Validation | None:
    """`stage_order` hints in which order a network's stages are quickest to take apart. It changes no result."""
    kind = study.validator.kind
    if kind == "none":
        return None
    structure = structure_of(study, claim.design, hardware_of(study, claim.design), stage_order)
    try:
        return (validate_by_markov if kind == "markov" else validate_by_simulation)(study, claim, structure, deadline)
    except OutOfTimeError:
        return Validation("inconclusive", kind, CUT_SHORT, pfd_avg=None)
