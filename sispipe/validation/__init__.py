"""Independent checks of a design. They start again from the component data and share no formula with `analysis`."""

from collections.abc import Sequence

from sispipe.domain.evaluation import Evaluation
from sispipe.domain.study import Study
from sispipe.domain.validation import Validation
from sispipe.validation.markov import validate_by_markov
from sispipe.validation.monte_carlo import validate_by_simulation
from sispipe.validation.structure import structure_of


def validate(study: Study, claim: Evaluation, stage_order: Sequence[str] = ()) -> Validation | None:
    """`stage_order` hints in which order a network's stages are quickest to take apart. It changes no result."""
    if study.validator.kind == "none":
        return None
    structure = structure_of(study, claim.design, stage_order)
    return (validate_by_markov if study.validator.kind == "markov" else validate_by_simulation)(study, claim, structure)
