"""Devices in series that form one channel."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.system.component import Component
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded


def with_assemblies(
    stages: Mapping[str, Sequence[Component]], assemblies: Sequence[Mapping[str, Any]]
) -> dict[str, tuple[Component, ...]]:
    """A row that is part of an assembly is no longer on offer alone, and a stage that held only parts goes."""
    rows: dict[str, dict[str, Component]] = defaultdict(dict)  # by name, then stage
    for stage, components in stages.items():
        for component in components:
            rows[folded(component.name)][stage] = component
    spelling = {folded(stage): stage for stage in stages}
    used: set[tuple[str, str]] = set()
    built: dict[str, list[Component]] = defaultdict(list)
    follows: dict[str, list[str]] = defaultdict(list)  # a new stage takes the place of the stage of its first part
    for place, assembly in enumerate(assemblies):
        key = f"catalog.assemblies[{place}]"
        stage = spelling.setdefault(folded(assembly["stage"]), assembly["stage"])
        found = [_part(key, name, stage, rows) for name in assembly["parts"]]
        used.update((home, part.name) for home, part in found)
        if stage not in stages and stage not in built:
            follows[found[0][0]].append(stage)
        built[stage].append(assembly_of(assembly["name"], tuple(part for _, part in found)))
    offered = {}
    for stage in (name for home in stages for name in (home, *follows[home])):
        components = (*(part for part in stages.get(stage, ()) if (stage, part.name) not in used), *built[stage])
        if built[stage] and len({folded(component.name) for component in components}) < len(components):
            raise InputError(
                f"catalog.assemblies: the stage {stage!r} has a duplicate name. Give each assembly its own."
            )
        if components:
            offered[stage] = components
    return offered


def _part(key: str, name: str, stage: str, rows: Mapping[str, Mapping[str, Component]]) -> tuple[str, Component]:
    homes = rows.get(folded(name), {})
    if not homes:
        names = [part.name for by_stage in rows.values() for part in by_stage.values()]
        raise InputError(f"{key}.parts names {name!r}, which is not in the catalog. {choose_from(name, names)}")
    if stage not in homes and len(homes) > 1:
        raise InputError(f"{key}.parts names {name!r}, which stands in the stages {', '.join(homes)}. Rename one.")
    home = stage if stage in homes else next(iter(homes))
    if homes[home].reliability_range is not None:
        raise InputError(f"{key}.parts names {name!r}, whose reliability is a decision. Make it a stage of its own.")
    return home, homes[home]


def assembly_of(name: str, parts: tuple[Component, ...]) -> Component:
    costs = [part.cost for part in parts if part.cost is not None]
    columns = [column for column in parts[0].columns if all(column in part.columns for part in parts)]
    return Component(
        name=name,
        cost=math.fsum(costs) if len(costs) == len(parts) else None,
        test_cost=math.fsum(part.test_cost for part in parts),
        columns={column: math.fsum(part.columns[column] for part in parts) for column in columns},
        parts=parts,
    )
