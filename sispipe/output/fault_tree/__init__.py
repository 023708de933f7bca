"""The chosen design as a fault tree in the Open-PSA Model Exchange Format, for SCRAM and its kin."""

from sispipe.analysis.models.tested.calendars import calendar_of
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.output.fault_tree.stages import KnownStages, stage_branches
from sispipe.output.fault_tree.structures import top_causes
from sispipe.output.fault_tree.tree import Tree


def fault_tree_xml(study: Study, design: Design, known: KnownStages | None = None) -> str:
    """The study has one function. Users' names stand only in labels, as the format allows few characters in a name."""
    tree = Tree(study.name, calendar_of(study, design))
    causes = top_causes(tree, study, design, stage_branches(tree, study, design, {} if known is None else known))
    tree.gate("top", "The safety function is down", 1, causes)
    return tree.xml()
