"""What the user is told about how a register was read."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from sispipe.domain.formatting import listed
from sispipe.domain.table_source import ColumnUse
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.catalog.understood import column_uses
from sispipe.study.notation.text import folded
from sispipe.study.register.columns import DEVICE_SIL, STAGE_COLUMNS
from sispipe.study.register.hardware import Hardware
from sispipe.study.register.rows import OF_FUNCTION, RegisterRows
from sispipe.study.register.tags import channel_tags


def register_column_uses(rows: RegisterRows, plan: ColumnPlan, needed: Collection[str]) -> Iterator[ColumnUse]:
    """The reader of devices knows neither the register's own columns nor those that add to a catalog's device."""
    places = (place for place, header in enumerate(rows.table.headers) if header is not None)
    described = {name for given in rows.devices.descriptions for name in given}
    for place, use in zip(places, column_uses(rows.table, plan, rows.devices, needed), strict=True):
        header = plan.used.get(place)
        if header is None or header.name not in rows.filled:
            yield use if header is None else ColumnUse(header.text, None, "empty")
        elif header.name in described:
            yield use._replace(name=DEVICE_SIL) if use.name == "sil" else use
        else:
            owner = "the function" if header.name in OF_FUNCTION else "the stage" * (header.name in STAGE_COLUMNS)
            remarks = filter(None, [owner and f"of {owner}", header.unit if header.is_figure else ""])
            name = DEVICE_SIL if header.name == "sil" else OF_FUNCTION.get(header.name, header.name)
            yield ColumnUse(header.text, name, "; ".join(remarks))


def register_notes(rows: RegisterRows, hardware: Mapping[str, Hardware]) -> Iterator[str]:
    if rows.joined:
        yield f"With a blank stage, a device is part of each channel of the stage above: {listed(rows.joined)}."
    stages_by_tag, miscounted = defaultdict(list), []
    for stage in hardware.values():
        tags, vote = channel_tags(stage.tag), stage.settings.get("vote")
        for tag in tags:
            stages_by_tag[folded(tag)].append(stage.name)
        if len(tags) > 1 and vote and isinstance(vote.value, str) and not vote.value.endswith(f"oo{len(tags)}"):
            miscounted.append(repr(stage.tag))
    if miscounted:
        yield f"The number of tags is not that of the vote's channels, and the vote counts: {listed(miscounted)}."
    if overlaps := {" and ".join(map(repr, names)): None for names in stages_by_tag.values() if len(names) > 1}:
        yield f"These stages have a tag in common, yet count as separate hardware: {listed(overlaps)}."
    if siblings := list(dict.fromkeys(_lettered_siblings(rows, hardware))):
        yield (
            f"Each of {listed(siblings)} counts as a stage with all the channels of its vote. If they are the channels "
            "of one stage, give them one row."
        )
    ungrouped = {
        hardware[key].name: None
        for function in rows.functions.values()
        if any(stage.subsystem for stage in function.stages.values())
        for key, stage in function.stages.items()
        if stage.subsystem is None
    }
    if ungrouped:
        yield f"In no subsystem, as a blank there does not repeat the one above: {listed(ungrouped)}."


def _lettered_siblings(rows: RegisterRows, hardware: Mapping[str, Hardware]) -> Iterator[str]:
    """Such as PT-1A and PT-1B, each with the vote 1oo2."""
    for function in rows.functions.values():
        alike = defaultdict(list)
        for key in function.stages:
            vote = hardware[key].settings.get("vote")
            if vote and key[-1].isalpha() and key[-2:-1].isdigit():
                alike[key[:-1], str(vote.value)].append(hardware[key].name)
        for (_, written), names in alike.items():
            if len(names) > 1 and written.endswith(f"oo{len(names)}"):
                yield from names
