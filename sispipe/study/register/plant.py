"""A register as the settings that a study would give in its place, combined with the study's own."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from sispipe.domain.component import Component
from sispipe.domain.formatting import listed
from sispipe.study.config.quantities import voting_of
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded
from sispipe.study.register.devices import MOST_SUGGESTIONS, Devices
from sispipe.study.register.hardware import Hardware
from sispipe.study.register.overruling import Overruling
from sispipe.study.register.rows import (
    OF_FUNCTION,
    FunctionRows,
    Given,
    RegisterRows,
    is_same,
    plain_value,
    shown_value,
)
from sispipe.study.register.tags import channel_tags

_Settings = dict[str, Any]


class PlantSettings:
    """Holds `functions`, `stages` and `subsystems` as a checked config does, and the `offers` of every stage.

    A function also has `subsystems`: the stages of those whose name holds only within that function.
    """

    def __init__(
        self,
        rows: RegisterRows,
        devices: Devices,
        config: Mapping[str, Any],
        catalog: Mapping[str, tuple[Component, ...]],
        overruling: Overruling,
    ) -> None:
        self._rows, self._devices, self._overruling = rows, devices, overruling
        self._architecture = config["architecture"]
        self._in_catalog = {folded(stage): stage for stage in catalog}
        self.offers = dict(catalog)
        self.functions, self._function_names = _copied(config["functions"])
        self.stages, self._stage_names = _copied(self._architecture["stages"])
        self.subsystems, self._subsystem_names = _copied(self._architecture["subsystems"])
        self.origins: dict[str, tuple[int, str | None]] = {}  # by config key, the row and the column that gave it
        self._unknown_count = 0

    def add(self, hardware: Mapping[str, Hardware]) -> None:
        for stage in hardware.values():
            self._add_stage(stage)
        groups = {key: _groups(function) for key, function in self._rows.functions.items()}
        self._settle_subsystems(groups)
        own_functions, self.functions = self.functions, {}
        for key, function in self._rows.functions.items():
            own = own_functions.pop(self._function_names.get(key, ""), None)
            self._add_function(function, groups[key], own or {"stages": [], "target": {}, "description": None})
            self._check_group_names(function, groups[key], hardware)
        self.functions |= own_functions

    def _take(self, own: _Settings, section: str, key: str, given: Given, column: str) -> None:
        value, path = plain_value(given.value), f"{section}.{key}"
        if key not in own:
            own[key], self.origins[path] = value, (given.row, column)
        elif not _agree(own[key], value) and not self._overruling.holds_for(path):
            self._conflict(given.row, column, shown_value(value), path, own[key])

    def _conflict(self, row: int, column: str | None, here: str, path: str, in_study: Any) -> None:
        problem = f"the register gives {here}, and the study {path} = {shown_value(in_study)}. Keep one of them."
        self._rows.report(row, column, problem)

    def _add_stage(self, stage: Hardware) -> None:
        key = folded(stage.name)
        if key in self._subsystem_names and not (stage.has_devices or stage.settings):
            return  # it names a subsystem of the study
        own = self.stages.setdefault(self._stage_names.get(key, stage.name), {})
        section = f"architecture.stages.{stage.name}"
        for column, given in stage.settings.items():
            self._take(own, section, column, given, column)
        if own.get("uses") is not None:
            if stage.channel is not None and not self._overruling.holds_for(f"{section}.uses"):
                self._conflict(stage.row, "name", repr(stage.channel.name), f"{section}.uses", own["uses"])
            elif "uses" in stage.settings and folded(own["uses"]) not in self._in_catalog:
                self._unknown(stage.settings["uses"].row, "uses", own["uses"], "is no stage of the catalog.")
        elif stage.channel is not None:
            self._add_channel(stage, stage.channel, own, section)
        elif not stage.has_devices and key not in self._in_catalog and stage.row not in self._rows.unreadable:
            reason = "has no device in any row, and is no stage of the study. Give it a `name` or `uses`."
            self._unknown(stage.row, "stage", stage.name, reason)
        self._add_tags(stage, own)

    def _unknown(self, row: int, column: str, name: str, reason: str) -> None:
        self._unknown_count += 1
        names = self._in_catalog.values() if column == "uses" else self.offers
        choices = choose_from(name, names, 8) if names and self._unknown_count <= MOST_SUGGESTIONS else ""
        if column == "uses" and not names:
            choices = "Name one with catalog.file."
        self._rows.report(row, column, f"{name!r} {reason} {choices}".strip())

    def _add_channel(self, stage: Hardware, channel: Component, own: _Settings, section: str) -> None:
        offers, units = {folded(channel.name): channel}, own.get("units")
        if isinstance(units, list) and (others := [unit for unit in units if folded(unit) not in offers]):
            if not self._overruling.holds_for(f"{section}.units"):
                self._conflict(stage.row, "name", repr(channel.name), f"{section}.units", units)
            for unit in others:
                offers |= {folded(unit): device for device in self._devices.in_catalog(unit, stage.name).values()}
        count = None if units or self._architecture["units"] else self._channel_count(stage, own)
        if count is not None:
            own["units"], self.origins[f"{section}.units"] = [channel.name] * count, (stage.row, "name")
        home = self._in_catalog.get(folded(stage.name))
        if home is None:
            self.offers[stage.name] = tuple(offers.values())
        elif not own.get("units") or not any(channel is offer for offer in self.offers[home]):
            problem = f"{stage.name!r} is also a stage of the catalog, with other devices or data. Rename one of them."
            self._rows.report(stage.row, "stage", problem)

    def _channel_count(self, stage: Hardware, own: _Settings) -> int | None:
        """None where the votes leave it to the search. A plain K gives K channels, which is the safe side."""
        votings = self._votings(own)
        counts = {channels for _, channels in votings}
        if counts != {None}:
            return counts.pop() if len(counts) == 1 else None
        if len(tags := channel_tags(stage.tag)) > 1:
            problem = f"{stage.tag!r} lists {len(tags)} tags, so it needs a vote such as 1oo{len(tags)}. Give it one."
            self._rows.report(stage.row, None, problem)
        return min(needed for needed, _ in votings)

    def _votings(self, own: _Settings) -> list[tuple[int, int | None]]:
        votes = own.get("vote", self._architecture["vote"])
        return [voting_of(vote) for vote in (votes if isinstance(votes, list) else [votes])]

    def _add_tags(self, stage: Hardware, own: _Settings) -> None:
        tags, units = channel_tags(stage.tag), own.get("units")
        counts = {len(units) if isinstance(units, list) else units} if units else {n for _, n in self._votings(own)}
        if counts == {len(tags)} and tags != [stage.name]:
            own.setdefault("tags", tags)

    def _settle_subsystems(self, groups: Mapping[str, Mapping[str, list[str]]]) -> None:
        """A subsystem of the study is the register's where it has its name and its stages, or names no stages."""
        by_name: dict[str, dict[frozenset[str], tuple[list[str], int]]] = defaultdict(dict)
        for key, function in self._rows.functions.items():
            for name, stages in groups[key].items():
                row = function.stages[folded(stages[0])].row
                by_name[folded(name)].setdefault(_as_set(stages), (stages, row))
        for key, name in self._subsystem_names.items():
            own, path = self.subsystems[name], f"architecture.subsystems.{name}"
            if not (found := by_name.get(key)) or _as_set(own["stages"]) in found:
                continue
            (stages, row), *others = found.values()
            if own["stages"]:
                self._conflict(row, "subsystem", listed(stages), f"{path}.stages", own["stages"])
            elif others:
                problem = (
                    f"{name!r} holds other stages here than in {self._rows.row(row)}, so it is unclear which {path} "
                    "means. List its stages there, or give the subsystems different names."
                )
                self._rows.report(others[0][1], "subsystem", problem)
            own["stages"] = stages

    def _add_function(self, function: FunctionRows, groups: Mapping[str, list[str]], own: _Settings) -> None:
        section, target = f"functions.{function.name}", dict(own["target"])
        text = {} if own["description"] is None else {"description": own["description"]}
        for column, given in function.settings.items():
            if column == "description":
                self._take(text, section, column, given, column)
            else:
                self._take(target, f"{section}.target", OF_FUNCTION[column], given, column)
        holder = {stage: name for name, stages in groups.items() for stage in stages}
        parts = list(dict.fromkeys(holder.get(stage.name, stage.name) for stage in function.stages.values()))
        local = {name: stages for name, stages in groups.items() if _as_set(stages) != self._in_study(name)}
        if own["stages"]:
            differs = parts and self._needed(own["stages"], local) != self._needed(parts, local)
            if differs and not self._overruling.holds_for(f"{section}.stages"):
                self._conflict(function.row, None, listed(parts), f"{section}.stages", own["stages"])
            parts = own["stages"]
        elif not parts:
            self._rows.report(function.row, None, f"the function {function.name!r} has no stage. Add its devices.")
        self.origins[f"{section}.stages"] = (function.row, None)
        self.functions[function.name] = {**own, **text, "stages": parts, "target": target, "subsystems": local}

    def _in_study(self, subsystem: str) -> frozenset[str]:
        name = self._subsystem_names.get(folded(subsystem))
        return _as_set(self.subsystems[name]["stages"] if name else [])

    def _needed(self, parts: list[str], local: Mapping[str, list[str]]) -> set[str]:
        groups = {folded(name): _as_set(stages) for name, stages in local.items()}
        return {stage for part in parts for stage in groups.get(folded(part)) or self._in_study(part) or [folded(part)]}

    def _check_group_names(
        self, function: FunctionRows, groups: Mapping[str, list[str]], hardware: Mapping[str, Hardware]
    ) -> None:
        for name, stages in groups.items():
            if (stage := hardware.get(folded(name))) and _as_set(stages) != {folded(name)}:
                problem = f"{name!r} is also the name of the stage in {self._rows.row(stage.row)}. Rename one of them."
                self._rows.report(function.stages[folded(stages[0])].row, "subsystem", problem)


def _copied(by_name: Mapping[str, _Settings]) -> tuple[dict[str, _Settings], dict[str, str]]:
    """Also the spelling of each folded name."""
    return {name: dict(settings) for name, settings in by_name.items()}, {folded(name): name for name in by_name}


def _groups(function: FunctionRows) -> dict[str, list[str]]:
    spelling: dict[str, str] = {}
    groups = defaultdict(list)
    for stage in function.stages.values():
        if stage.subsystem is not None:
            groups[spelling.setdefault(folded(stage.subsystem.value), stage.subsystem.value)].append(stage.name)
    return groups


def _as_set(names: list[str]) -> frozenset[str]:
    return frozenset(map(folded, names))


def _agree(in_study: Any, in_register: Any) -> bool:
    first, second = (sorted(each, key=str) if isinstance(each, list) else [each] for each in (in_study, in_register))
    return len(first) == len(second) and all(
        math.isclose(one, other) if isinstance(one, float) else is_same(one, other)
        for one, other in zip(first, second, strict=True)
    )
