"""The device of a register's row: from its own data, from the catalog, or from both where they agree."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from sispipe.domain.formatting import listed
from sispipe.domain.system.component import Component
from sispipe.study.catalog.assemblies import assembly_of
from sispipe.study.catalog.devices.components import INTERVAL, component_of, experience_problems
from sispipe.study.catalog.devices.descriptions import EXPERIENCE
from sispipe.study.catalog.devices.reader import RowValues
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded
from sispipe.study.register.rows import DeviceRow, RegisterRows, shown_value
from sispipe.study.tables.column import COMBINED

MOST_SUGGESTIONS = 20  # each compares the name with all others

_FAILURE_FIELDS = (
    *("pfd", "failure_rates_per_hour", "lambda_du_per_hour", "lambda_dd_per_hour", "reliability_range"),
    *("pfd_avg", "pfh_per_hour"),
)
_BLANK = Component("")
_FURTHER_FIELDS = [
    field.name
    for field in fields(Component)
    if field.name not in ("name", "columns", "details", "parts", "has_stated_coverage", "caveats", *_FAILURE_FIELDS)
]
_BLANK_IS_ZERO = {"hardware_fault_tolerance", "partial_test_coverage"}  # yet a written zero denies the catalog's credit
_COLUMN_OF = {column.field: name for name, column in COLUMNS.items()}
# Without a row's own failure data, these would have no part in the calculation.
_NEED_FAILURE_DATA = {INTERVAL, *(name for name, one in COLUMNS.items() if one.field == COMBINED and one.is_figure)}


def devices_by_name(catalog: Mapping[str, Sequence[Component]]) -> dict[str, dict[str, Component]]:
    by_name: dict[str, dict[str, Component]] = defaultdict(dict)
    for stage, components in catalog.items():
        for component in (*components, *(part for whole in components for part in whole.parts)):
            by_name[folded(component.name)].setdefault(stage, component)
    return dict(by_name)


class Devices:
    """Rows that say the same get the same object, by which like stages are known and share their figures."""

    def __init__(self, rows: RegisterRows, in_catalog: Mapping[str, dict[str, Component]]) -> None:
        self._rows, self._reader, self._in_catalog = rows, rows.devices, in_catalog
        self._known: dict[Hashable, Component] = {}
        self._unknown_count = 0
        self.drawn_on: set[str] = set()  # the catalog's stages in which a name was found

    def channel(self, stage: str, given: Sequence[DeviceRow]) -> Component | None:
        """Return the devices in series. None if they have problems, which are reported."""
        found = [self._device(stage, row, is_alone=len(given) == 1) for row in given]
        devices = [device for device in found if device is not None]
        if len(devices) < len(found):
            return None
        if len(devices) == 1:
            return devices[0]
        first_row: dict[int, int] = {}
        for row, device in zip(given, devices, strict=True):
            if (first := first_row.setdefault(id(device), row.number)) != row.number:
                self._rows.report(
                    row.number,
                    None,
                    f"the stage {stage!r} has {device.name!r} here and in {self._rows.row(first)}. A row stands for "
                    "all channels, so keep one and give the vote. For two in series, name them differently.",
                )
            if device.reliability_range is not None:
                self._rows.report(row.number, None, "its reliability is a decision. Make it a stage of its own.")
        key = tuple(map(id, devices))
        if key not in self._known:
            parts = tuple(part for device in devices for part in device.devices)
            self._known[key] = assembly_of(f"({' + '.join(device.name for device in devices)})", parts)
        return self._known[key]

    def in_catalog(self, name: str, stage: str) -> dict[str, Component]:
        """Return the devices of that name by their stage. The stage of the same name comes before all others."""
        homes = self._in_catalog.get(folded(name), {})
        return {home: device for home, device in homes.items() if folded(home) == folded(stage)} or homes

    def _device(self, stage: str, given: DeviceRow, *, is_alone: bool) -> Component | None:
        if given.number in self._rows.unreadable:
            return None
        has_data, is_named = self._reader.describes_failure(given.row), "name" in given.values
        # Experience alone describes a device, unless its name could be a misspelling of one in the catalog.
        has_data |= not (given.values.keys().isdisjoint(EXPERIENCE) or self._in_catalog)
        if not is_named and not (has_data and is_alone):
            self._rows.report(given.number, "name", "the device has no name. Give it one, in a column 'name'.")
            return None
        name = given.row.values.setdefault("name", stage)
        homes = self.in_catalog(name, stage) if is_named else {}
        key = (name, *given.values.items(), *given.row.unclear, *given.row.caveats, *homes)
        if key not in self._known:
            device = self._new(given, homes, has_data=has_data)
            for problem in given.row.problems:
                self._rows.report(given.number, None, f"device {name!r}, {problem}")
            if device is None or given.row.problems:
                return None
            self._known[key] = device
        return self._known[key]

    def _new(self, given: DeviceRow, homes: Mapping[str, Component], *, has_data: bool) -> Component | None:
        row, name = given.row, given.row.values["name"]
        offered = next(iter(homes.values()), None)
        if any(other != offered for other in homes.values()):
            row.problems.append(f"the catalog has different devices of this name, in {listed(homes)}. Rename one.")
            return None
        self.drawn_on.update(homes)
        if has_data:
            own = self._reader.device(row)
        elif offered is None:
            row.problems.append(self._unknown(name))
            return None
        elif idle := [self._reader.titles[column] for column in given.values if column in _NEED_FAILURE_DATA]:
            row.problems.append(f"column {idle[0]!r} cannot take effect without the row's own failure data. Add that.")
            return None
        else:
            amounts = {column: given.values[column] for column in self._reader.amounts if column in given.values}
            own = component_of(given.values, None, None, amounts, tuple(row.caveats))
            row.problems += experience_problems(own)
            self._reader.left_out += [f"{name}, {problem}" for problem in row.unclear.values()]
        if own is None or offered is None:
            return own
        adds_nothing = len(given.values) == 1 and not own.caveats
        return offered if adds_nothing else _combined(own, offered, has_data, row)

    def _unknown(self, name: str) -> str:
        if not self._in_catalog:
            return "the failure data is missing. Fill it in, such as lambda_du, or name a catalog with catalog.file."
        self._unknown_count += 1
        names = (device.name for homes in self._in_catalog.values() for device in homes.values())
        choices = choose_from(name, dict.fromkeys(names), 8) if self._unknown_count <= MOST_SUGGESTIONS else ""
        return f"the device has no failure data, and is not in the catalog. {choices}".strip()


def _combined(own: Component, offered: Component, has_data: bool, row: RowValues) -> Component:
    """The row may add to what the catalog says, but not contradict it."""

    def is_stated(device: Component, name: str) -> bool:
        if name == "proof_test_coverage":
            return device.has_stated_coverage
        return getattr(device, name) != getattr(_BLANK, name)

    problems = row.problems
    stated: dict[str, Any] = {name: getattr(own, name) for name in _FURTHER_FIELDS if is_stated(own, name)}
    if offered.parts and (stated or has_data):
        problems.append("the catalog has an assembly of this name, whose parts hold its data. Leave the row's blank.")
        return offered
    if offered.parts:  # the warnings of a channel are those of its devices
        first, *others = offered.parts
        return replace(offered, parts=(replace(first, caveats=(*first.caveats, *own.caveats)), *others))
    compared = [*(_FAILURE_FIELDS if has_data else ()), *(name for name in stated if is_stated(offered, name))]
    compared += sorted((_BLANK_IS_ZERO & row.values.keys()) - stated.keys())
    pairs = [(_COLUMN_OF.get(name, name), getattr(own, name), getattr(offered, name)) for name in compared]
    pairs += [(name, value, offered.columns.get(name, value)) for name, value in own.columns.items()]
    problems += [
        f"its {name.removesuffix('_per_hour')} is {_shown(here)} here and {_shown(there)} in the catalog. Give it "
        "once, or name the device differently."
        for name, here, there in pairs
        if here != there
    ]
    both = replace(
        offered,
        **stated,
        has_stated_coverage=own.has_stated_coverage or offered.has_stated_coverage,
        columns={**own.columns, **offered.columns},
        details={**offered.details, **own.details},
        caveats=tuple(dict.fromkeys((*offered.caveats, *own.caveats))),
    )
    if both.partial_test_coverage > both.proof_test_coverage:
        problems.append("with the catalog's data, its partial test would reveal more than its proof test. Correct one.")
    if not problems:
        problems += experience_problems(both)
    return both


def _shown(value: Any) -> str:
    return "blank" if value in (None, ()) else shown_value(value)
