"""The gates above the stages: of a series with its subsystems, of a wiring or of a network."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from sispipe.analysis.models.common_cause import device_beta
from sispipe.analysis.models.tested.exposure import Upkeep
from sispipe.analysis.structures.diagram import Diagram
from sispipe.analysis.structures.network import Network
from sispipe.analysis.structures.subsystem import VotedSubsystem
from sispipe.analysis.structures.wiring import feeds_of
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import Subsystem
from sispipe.output.fault_tree.shocks import CommonCause
from sispipe.output.fault_tree.stages import StageBranch
from sispipe.output.fault_tree.tree import Reference, Tree

_MOST_LISTED_PATHS = 300


def top_causes(tree: Tree, study: Study, design: Design, stages: Mapping[str, StageBranch]) -> list[Reference]:
    """Return the causes of which each alone puts the function down."""
    if design.links is not None:
        return _wiring_causes(tree, design, list(stages.values()))
    if study.architecture.kind == "network":
        gates = {name: stage.gate() for name, stage in stages.items()}
        return [_network_gate(tree, Network(study, None).diagram, gates)]
    return list(_series_causes(tree, study, stages))


def _series_causes(tree: Tree, study: Study, stages: Mapping[str, StageBranch]) -> Iterator[Reference]:
    """A subsystem without a vote is no more than its stages in series."""
    for number, block in enumerate(study.function.blocks, start=1):
        if isinstance(block, str):
            yield stages[block].gate()
        else:
            yield _subsystem_gate(tree, study, block, f"subsystem{number}", [stages[name] for name in block.stages])


def shocks_between(
    tree: Tree, study: Study, subsystem: Subsystem, name: str, stages: Sequence[StageBranch]
) -> CommonCause:
    assert subsystem.vote is not None
    label = f"{subsystem.name}: common cause between its stages"
    common_cause = CommonCause(tree, name, label, len(stages), subsystem.vote)
    voted = VotedSubsystem(subsystem, study, None if study.model.has_tests else stages[0].model.grid(None))
    if voted.has_dangerous_shocks:
        as_channels = [stage.model.as_channel(stage.batch) for stage in stages]
        betas = [device_beta(stage.batch) for stage in stages]
        if study.model.has_tests:
            shocks, upkeeps = voted.shocks(as_channels, betas)
            common_cause.add_tested(shocks, [Upkeep.of_row(*row) for row in upkeeps[0].tolist()])
        else:
            common_cause.add_fixed(voted.states(as_channels, betas, np.zeros((1, len(stages), 1))))
    return common_cause


def _subsystem_gate(
    tree: Tree, study: Study, subsystem: Subsystem, name: str, stages: Sequence[StageBranch]
) -> Reference:
    assert subsystem.vote is not None
    common_cause = shocks_between(tree, study, subsystem, name, stages)
    stages_to_lose = len(stages) - subsystem.vote + 1
    gates = [
        tree.gate(f"{name}_{stage.id}", "It is down, or a shock has struck it", 1, [stage.gate(), *shared])
        if shared
        else stage.gate()
        for stage, shared in zip(stages, common_cause.by_channel, strict=True)
    ]
    lost = tree.gate(f"{name}_stages", f"{subsystem.name}: {subsystem.voting} is lost", stages_to_lose, gates)
    if not common_cause.defeating:
        return lost
    return tree.gate(name, f"{subsystem.name} is down", 1, [lost, *common_cause.defeating])


def _wiring_causes(tree: Tree, design: Design, stages: Sequence[StageBranch]) -> list[Reference]:
    """Build the gates from the last stage back, so that a unit which feeds nothing gets no gate of its own."""
    feeds = feeds_of(design)

    @cache
    def no_signal(stage: int, place: int) -> Reference | None:
        """Return the gate of a unit that passes no signal, or None if no chain of links reaches it."""
        unit = stages[stage].units[place]
        if stage == 0:
            return unit
        linked = (source for source in range(len(stages[stage - 1].units)) if feeds[stage - 1][place] >> source & 1)
        if not (inputs := list(filter(None, (no_signal(stage - 1, source) for source in linked)))):
            return None
        name = f"{stages[stage].id}_unit{place + 1}"
        unfed = tree.gate(f"{name}_unfed", "Nothing feeds the unit", len(inputs), inputs)
        return tree.gate(f"{name}_silent", "The unit passes no signal", 1, [unit, unfed])

    outputs = list(filter(None, (no_signal(len(stages) - 1, place) for place in range(len(stages[-1].units)))))
    if not outputs:
        return [tree.event("unlinked", "No chain of links is complete", 1.0)]
    no_path = tree.gate("no_path", "No linked units all work", len(outputs), outputs)
    return [no_path, *(shock for stage in stages for shock in stage.common_cause.defeating)]


def _network_gate(tree: Tree, diagram: Diagram, stages: Mapping[str, Reference]) -> Reference:
    paths = diagram.minimal_paths
    if paths is None or len(paths) > _MOST_LISTED_PATHS:
        return _diagram_gate(tree, diagram, stages)
    broken = [
        tree.gate(f"path{number}", "A minimal path is broken", 1, [stages[name] for name in stages if name in path])
        for number, path in enumerate(paths, start=1)
    ]
    return tree.gate("no_path", "Every path is broken", len(broken), broken)


def _diagram_gate(tree: Tree, diagram: Diagram, stages: Mapping[str, Reference]) -> Reference:
    """Add a gate for each node of the decision diagram, from the last stage back. The two outcomes have none."""
    later: list[Reference | None] = [None, None]
    for level in reversed(range(len(diagram.layers))):
        layer, stage, gates = diagram.layers[level], stages[diagram.order[level]], later[:2]
        for node, (if_down, if_up) in enumerate(zip(layer.if_down.tolist()[2:], layer.if_up.tolist()[2:], strict=True)):
            if if_down == if_up:
                gates.append(later[if_up])
            else:
                gates.append(_node_gate(tree, f"rest{level}_{node}", stage, later[if_down], later[if_up]))
        later = gates
    root = later[diagram.root]
    assert root is not None
    return root


def _node_gate(
    tree: Tree, name: str, stage: Reference, if_down: Reference | None, if_up: Reference | None
) -> Reference:
    """The rest of the network fails if it does so even with this stage up, or if the stage is down and it then does."""
    if if_down is not None:
        stage = tree.gate(f"{name}_down", "The stage is down and so is the rest", 2, [stage, if_down])
    return stage if if_up is None else tree.gate(name, "The rest of the network is down", 1, [if_up, stage])
