"""What a validator is given to check."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from sispipe.domain.deadline import Deadline
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.study import Study
from sispipe.validation.hardware.reading import ReadStages, hardware_of
from sispipe.validation.models import RULES_BY_MODEL, ModelRules
from sispipe.validation.structures.choice import structure_of
from sispipe.validation.structures.structure import Structure


@dataclass(frozen=True)
class Subject:
    study: Study
    claim: Evaluation  # the design, with the model's figures for it
    rules: ModelRules
    structure: Structure
    pfh_structure: Structure  # the same object, unless a supplier's PFH gives a device another rate


def subject_of(
    study: Study, claim: Evaluation, stage_order: Sequence[str], deadline: Deadline, read: ReadStages | None = None
) -> Subject:
    rules, design = RULES_BY_MODEL[study.model.kind], claim.design
    read_hardware = partial(hardware_of, study, design, rules.read_channel, read)
    hardware = read_hardware()
    structure = pfh_structure = structure_of(study, design, hardware, stage_order, deadline)
    if claim.pfh is not None and (for_pfh := read_hardware(for_pfh=True)) != hardware:
        pfh_structure = structure_of(study, design, for_pfh, stage_order, deadline)
    return Subject(study, claim, rules, structure, pfh_structure)
