"""The fault tree of several functions that are all down at once."""

from collections.abc import Sequence
from dataclasses import replace

from sispipe.analysis.models.tested.calendars import calendar_of
from sispipe.domain.formatting import joined
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction, Subsystem
from sispipe.output.fault_tree.stages import KnownStages, stage_branches
from sispipe.output.fault_tree.structures import shocks_between
from sispipe.output.fault_tree.tree import Reference, Tree


def joint_fault_tree_xml(plant: Study, functions: Sequence[SafetyFunction], design: Design, known: KnownStages) -> str:
    """`design` holds the stages of these functions. Each stage is in the tree once, however many of them need it."""
    stages = tuple(map(plant.stage, design.stages))
    study = replace(plant, stages=stages, functions=tuple(functions), design=design, whole=plant)
    tree = Tree(joined([function.name for function in functions]), calendar_of(study, design))
    branches = stage_branches(tree, study, design, known)
    causes = {name: [branch.gate()] for name, branch in branches.items()}
    subsystems = dict.fromkeys(subsystem for function in functions for subsystem in function.voted_subsystems)
    ids = {subsystem: f"subsystem{number}" for number, subsystem in enumerate(subsystems, start=1)}
    for subsystem, name in ids.items():
        shocks = shocks_between(tree, study, subsystem, name, [branches[stage] for stage in subsystem.stages])
        for stage, own in zip(subsystem.stages, shocks.by_channel, strict=True):
            causes[stage] += [*own, *shocks.defeating]

    gates: dict[str | Subsystem, Reference] = {
        stage: tree.gate(f"{branches[stage].id}_lost", f"{stage} is down, or a shock has struck it", 1, own)
        if len(own) > 1
        else own[0]
        for stage, own in causes.items()
    }
    for subsystem, name in ids.items():
        assert subsystem.vote is not None
        members, label = [gates[stage] for stage in subsystem.stages], f"{subsystem.name}: {subsystem.voting} is lost"
        gates[subsystem] = tree.gate(name, label, len(members) - subsystem.vote + 1, members)
    each_down = [
        tree.gate(f"function{number}", f"{function.name} is down", 1, [gates[block] for block in function.blocks])
        for number, function in enumerate(functions, start=1)
    ]
    tree.gate("top", "All the safety functions are down", len(each_down), each_down)
    return tree.xml()
