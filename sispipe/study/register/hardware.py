"""The stages of a register. The same name in two functions is the same hardware, so both must say the same of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sispipe.domain.system.component import Component
from sispipe.study.config.quantities import voting_of
from sispipe.study.notation.text import folded
from sispipe.study.register.devices import Devices
from sispipe.study.register.rows import DeviceRow, Given, Mention, RegisterRows, is_same, shown_value

_SAME_HARDWARE = "The same name is the same hardware: leave this blank, or rename one of the stages."


@dataclass
class Hardware:
    name: str
    row: int
    settings: dict[str, Given]  # by key of `architecture.stages`
    tag: str  # the cell that may list its channels
    has_devices: bool
    channel: Component | None  # None: it has no devices, or they have problems


def hardware_of(rows: RegisterRows, devices: Devices) -> dict[str, Hardware]:
    """By folded name, in the order of the table."""
    mentions: dict[str, list[Mention]] = defaultdict(list)
    for function in rows.functions.values():
        for key, mention in function.stages.items():
            mentions[key].append(mention)
    return {key: _hardware(rows, devices, all_of_one) for key, all_of_one in mentions.items()}


def _hardware(rows: RegisterRows, devices: Devices, mentions: Sequence[Mention]) -> Hardware:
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
    _settle_vote(rows, name, settings)
    channel = None
    if "uses" in settings and full.devices:
        problem = f"the stage {name!r} has both offers to choose from and a device's name or data. Keep one of them."
        rows.report(full.devices[0].number, "uses", problem)
    elif full.devices:
        for number in full.bare_rows:
            rows.report(number, None, "the device has neither a name nor failure data. Give them, or delete the row.")
        channel = devices.channel(name, full.devices)
    return Hardware(name, full.row, settings, tag.value if tag else name, bool(full.devices), channel)


def _fullness(rows: RegisterRows, mention: Mention) -> tuple[bool, bool]:
    has_data = any(rows.devices.describes_failure(device.row) for device in mention.devices)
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
    """Gives the vote the form that it has in a study, and takes the number of channels into it."""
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
