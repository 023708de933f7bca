"""What the user is told about how a register was read."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from sispipe.domain.formatting import listed
from sispipe.domain.table_source import ColumnUse
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.catalog.understood import column_uses
from sispipe.study.notation.text import folded
from sispipe.study.register.columns import DEVICE_SIL, FOR_ALL, PRINTED_COLUMNS, STAGE_COLUMNS
from sispipe.study.register.hardware import Hardware
from sispipe.study.register.rows import OF_FUNCTION, RegisterRows
from sispipe.study.register.tags import channel_tags, names_several
from sispipe.study.tables.column_mapping import target_name

_OWNERS = ((OF_FUNCTION, "of the function"), (STAGE_COLUMNS, "of the stage"), (PRINTED_COLUMNS, "only compared"))


def register_column_uses(rows: RegisterRows, plan: ColumnPlan, needed: Collection[str]) -> Iterator[ColumnUse]:
    """The reader of devices knows neither the register's own columns nor those that add to a catalog's device."""
    places = (place for place, header in enumerate(rows.table.headers) if header is not None)
    described = {name for given in rows.devices.descriptions for name in given}
    for place, use in zip(places, column_uses(rows.table, plan, rows.devices, needed), strict=True):
        header = plan.used.get(place)
        if header is None or header.name not in rows.filled:
            yield use if header is None else ColumnUse(header.text, None, "empty")
            continue
        name, remarks = use.name, [use.remark]
        if header.name not in described:
            owner = next((words for columns, words in _OWNERS if header.name in columns), "")
            name, remarks = header.name, [owner, header.unit if header.is_figure else ""]
        name = name and target_name(DEVICE_SIL if name == "sil" else OF_FUNCTION.get(name, name), header.part)
        remarks += [rows.readings.get(place, ""), "for all that have none of their own" * (header.part == FOR_ALL)]
        yield ColumnUse(header.text, name, "; ".join(filter(None, remarks)))


def register_notes(rows: RegisterRows, hardware: Mapping[str, Hardware]) -> Iterator[str]:
    if joined := [f"{' and '.join(names)} in {hardware[key].name!r}" for key, names in rows.joined.items()]:
        yield (
            f"With a blank stage, each channel of the stage above has one of that device: {listed(joined)}. A device "
            "that serves all channels needs a tag of its own."
        )
    stages_by_tag, miscounted = defaultdict(list), []
    for stage in hardware.values():
        tags, given = channel_tags(stage.tag), stage.settings.get("vote")
        vote = stage.figures.whole_vote or (given and given.value)
        for tag in tags:
            stages_by_tag[folded(tag)].append(stage.name)
        is_miscounted = not str(vote).endswith(f"oo{len(tags)}") if tags else vote == "1oo1"
        if isinstance(vote, str) and is_miscounted and names_several(stage.tag):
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
    """Find stages such as PT-1A and PT-1B, each with the vote 1oo2."""
    for function in rows.functions.values():
        alike = defaultdict(list)
        for key in function.stages:
            vote = hardware[key].settings.get("vote")
            if vote and key[-1].isalpha() and key[-2:-1].isdigit():
                alike[key[:-1], str(vote.value)].append(hardware[key].name)
        for (_, written), names in alike.items():
            if len(names) > 1 and written.endswith(f"oo{len(names)}"):
                yield from names
