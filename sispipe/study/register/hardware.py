"""The stages of a register. The same name in two functions is the same hardware, so both must say the same of it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sispipe.domain.formatting import duration
from sispipe.domain.system.component import HOURS_PER_YEAR, Component
from sispipe.study.building.stage_settings import own_settings
from sispipe.study.config.quantities import voting_of
from sispipe.study.notation.text import folded
from sispipe.study.register.columns import GROUP_COLUMNS, STAGE_COLUMNS
from sispipe.study.register.combining import Settings
from sispipe.study.register.devices import Devices
from sispipe.study.register.rows import NOT_OF_DEVICE, DeviceRow, Given, Mention, RegisterRows, is_same, shown_value
from sispipe.study.register.stage_figures import StageFigures

_SAME_HARDWARE = "The same name is the same hardware: leave this blank, or rename one of the stages."


@dataclass
class Hardware:
    name: str
    row: int
    settings: dict[str, Given]  # by key of `architecture.stages`
    tag: str  # the cell that may list its channels
    described_by: Mention
    figures: StageFigures
    shortest_hours: float  # of its test intervals, whoever gives them
    longest_hours: float  # at which it may be tested
    has_further_units: bool  # whether the study's `design` gives it several
    channel: Component | None = None  # None: it has no devices, or they have problems

    @property
    def has_devices(self) -> bool:
        return bool(self.described_by.devices)


def hardware_of(rows: RegisterRows, devices: Devices, config: Mapping[str, Any]) -> dict[str, Hardware]:
    """Return the stages by folded name, in the order of the table."""
    mentions: dict[str, list[Mention]] = defaultdict(list)
    for function in rows.functions.values():
        for key, mention in function.stages.items():
            mentions[key].append(mention)
    architecture = config["architecture"]
    in_study = {folded(name): own_settings(settings) for name, settings in architecture["stages"].items()}
    design = {folded(name): settings for name, settings in (config["design"] or {}).items()}
    hardware = {
        key: _hardware(rows, devices, all_of_one, architecture, in_study.get(key, {}), design.get(key, {}))
        for key, all_of_one in mentions.items()
    }
    has_results = rows.side_by_side.places or any(stage.figures.whole_vote for stage in hardware.values())
    for stage in (stage for stage in hardware.values() if stage.has_devices):
        if has_results or stage.figures.is_put_off(stage.shortest_hours):
            stage.figures.date_averages(are_results=bool(has_results))
        stage.channel = _channel(rows, devices, stage)
    return hardware


def _hardware(
    rows: RegisterRows, devices: Devices, mentions: Sequence[Mention], shared: Settings, own: Settings, design: Settings
) -> Hardware:
    """The mention that says most defines the stage, which is usually the first. The others may only repeat it."""
    name = mentions[0].name
    full = max(mentions, key=lambda mention: _fullness(rows, mention))
    settings, tag = dict(full.settings), next((mention.tag for mention in mentions if mention.tag), None)
    for other in (mention for mention in mentions if mention is not full):
        if any(_fullness(rows, full)) and full.row not in rows.unreadable:
            for column in other.settings.keys() - settings.keys():
                problem = f"the stage {name!r} has a value here, and none in {rows.row(full.row)}. Give it there too."
                rows.report(other.settings[column].row, column, problem)
        rows.add(settings, other.settings.items(), f"the stage {name!r}")
        for number, differing, difference in _differences(rows, full, other):
            rows.report(number, differing, f"the stage {name!r} has {difference}. {_SAME_HARDWARE}")
    for other_tag in (mention.tag for mention in mentions if mention.tag and tag):
        rows.add({"tag": tag or other_tag}, [("tag", other_tag)], f"the stage {name!r}")
    _fill_blanks(rows, name, settings, mentions, full.devices)
    if folded(name) in rows.side_by_side.in_series:
        settings.setdefault("vote", Given("1oo1", full.row))
    _settle_vote(rows, name, settings)
    figures = StageFigures(rows, devices, name, settings, full.devices)
    in_force = shared | {key: given.value for key, given in settings.items()} | own
    units = design.get("units") or 1
    has_further_units = (len(units) if isinstance(units, list) else units) > 1
    has_one_unit = in_force["vote"] in (1, "1oo1") and in_force["units"] in (None, 1) and not has_further_units
    hours = in_force["proof_test_hours"] or HOURS_PER_YEAR
    offered_hours = hours if isinstance(hours, list) else [float(hours)]
    longest_hours = design.get("proof_test_hours") or max(offered_hours)
    shortest_hours = min(*offered_hours, longest_hours)
    figures.settle(shortest_hours, is_voted_by_the_study="vote" not in settings and not has_one_unit)
    tags = tag.value if tag else name
    return Hardware(name, full.row, settings, tags, full, figures, shortest_hours, longest_hours, has_further_units)


def _channel(rows: RegisterRows, devices: Devices, stage: Hardware) -> Component | None:
    given = stage.described_by.devices
    if "uses" in stage.settings:
        problem = f"the stage {stage.name!r} has both offers to choose from and a device's name or data."
        rows.report(given[0].number, "uses", f"{problem} Keep one of them.")
        return None
    for number in stage.described_by.bare_rows:
        rows.report(number, None, "the device has neither a name nor failure data. Give them, or delete the row.")
    return devices.channel(stage.name, given)


def _fill_blanks(
    rows: RegisterRows, name: str, settings: dict[str, Given], mentions: Sequence[Mention], devices: Sequence[DeviceRow]
) -> None:
    """Fill in what its functions give for all their stages. Where they differ, the highest is on the safe side."""
    by_column: dict[str, list[Given]] = defaultdict(list)
    for number, shared in (entry for mention in mentions for entry in mention.shared.items()):
        for column in (column for column in shared.values if column in STAGE_COLUMNS and column not in settings):
            by_column[column].append(Given(shared.values[column], number))
        if not devices:  # the offers of a catalog keep their own data
            rows.devices.pass_over(shared, *shared.values.keys() - NOT_OF_DEVICE)
    for column, given in by_column.items():
        settings[column] = max(given, key=lambda each: each.value)
        if devices and any(each.value != settings[column].value for each in given):
            value = settings[column].value
            devices[0].row.caveats.append(
                f"the functions of the stage {name!r} give it different values of {column}. The highest, "
                f"{duration(float(value)) if 'hours' in column else shown_value(value)}, is taken for all of them."
            )


def _fullness(rows: RegisterRows, mention: Mention) -> tuple[bool, bool]:
    has_data = any(
        rows.devices.describes_failure(device.row) or device.values.keys() & GROUP_COLUMNS for device in mention.devices
    )
    return has_data, "uses" in mention.settings or any("name" in device.values for device in mention.devices)


def _differences(rows: RegisterRows, full: Mention, other: Mention) -> Iterator[tuple[int, str | None, str]]:
    if not other.devices or any(device.number in rows.unreadable for device in (*full.devices, *other.devices)):
        return
    if len(other.devices) != len(full.devices):
        yield other.row, None, f"{_listed(other)} here and {_listed(full)} in {rows.row(full.row)}"
        return
    is_named = all("name" in device.values for device in (*full.devices, *other.devices))
    in_order = (sorted(mention.devices, key=_name) if is_named else mention.devices for mention in (full, other))
    for first, second in zip(*in_order, strict=True):
        for column, value in second.values.items():
            if not is_same(first.values.get(column), value):
                there = shown_value(first.values[column]) if column in first.values else "a blank"
                yield second.number, column, f"{shown_value(value)} here and {there} in {rows.row(first.number)}"
                break


def _name(device: DeviceRow) -> str:
    return folded(device.values["name"])


def _listed(mention: Mention) -> str:
    return " + ".join(device.values.get("name", "a device") for device in mention.devices) or "no device"


def _settle_vote(rows: RegisterRows, name: str, settings: dict[str, Given]) -> None:
    vote, count = settings.get("vote"), settings.pop("units", None)
    votes = vote.value.split(",") if vote else []
    if count is not None:
        needed, channels = voting_of(votes[0]) if len(votes) == 1 else (1, None if count.value == 1 and not vote else 0)
        if channels in (None, count.value) and needed <= count.value:
            votes, vote = [f"{needed}oo{count.value}"], vote or count
        elif count.row not in rows.unreadable:
            problem = f"the stage {name!r} has {count.value} here, so it needs a vote Koo{count.value}. Give it one."
            rows.report(count.row, "units", problem)
    if vote is not None:
        plain = [int(each) if each.isdigit() else each for each in votes]
        settings["vote"] = Given(plain[0] if len(plain) == 1 else plain, vote.row)
