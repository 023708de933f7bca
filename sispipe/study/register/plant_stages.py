"""A register's stages as the settings and the offers that a study would give in their place."""

from collections.abc import Mapping
from typing import Any

from sispipe.domain.formatting import duration
from sispipe.domain.system.component import Component
from sispipe.study.config.quantities import voting_of
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded
from sispipe.study.register.combining import Combiner, Settings, copied
from sispipe.study.register.devices import MOST_SUGGESTIONS, Devices
from sispipe.study.register.hardware import Hardware
from sispipe.study.register.tags import channel_tags, names_several


class PlantStages:
    """`settings` is `architecture.stages`, the study's own included, and `offers` the devices by stage."""

    def __init__(
        self,
        combiner: Combiner,
        devices: Devices,
        architecture: Mapping[str, Any],
        catalog: Mapping[str, tuple[Component, ...]],
    ) -> None:
        self._combiner, self._rows, self._devices, self._architecture = combiner, combiner.rows, devices, architecture
        self._in_catalog = {folded(stage): stage for stage in catalog}
        self._subsystem_names = set(map(folded, architecture["subsystems"]))
        self._unknown_count = 0
        self.offers = dict(catalog)
        self.settings, self._stage_names = copied(architecture["stages"])

    def add(self, stage: Hardware) -> None:
        key = folded(stage.name)
        if key in self._subsystem_names and not (stage.has_devices or stage.settings):
            return  # it names a subsystem of the study
        own = self.settings.setdefault(self._stage_names.get(key, stage.name), {})
        section = f"architecture.stages.{stage.name}"
        for column, given in stage.settings.items():
            self._combiner.take(own, section, column, given, column)
        if stage.figures.whole_vote and stage.channel:
            self._check_whole(stage, stage.channel, own, section)
        if own.get("uses") is not None:
            if stage.channel is not None and not self._combiner.is_overruled(f"{section}.uses"):
                self._combiner.conflict(stage.row, "name", repr(stage.channel.name), f"{section}.uses", own["uses"])
            elif "uses" in stage.settings and folded(own["uses"]) not in self._in_catalog:
                self._unknown(stage.settings["uses"].row, "uses", own["uses"], "is no stage of the catalog.")
        elif stage.channel is not None:
            self._add_channel(stage, stage.channel, own, section)
        elif not stage.has_devices and key not in self._in_catalog and stage.row not in self._rows.unreadable:
            reason = "has no device in any row, and is no stage of the study. Give it a `name` or `uses`."
            self._unknown(stage.row, "stage", stage.name, reason)
        self._add_tags(stage, own)

    def _check_whole(self, stage: Hardware, unit: Component, own: Settings, section: str) -> None:
        """A group's figure holds for its vote alone, and grows faster than the interval does."""
        given = {**self._architecture, **{key: value for key, value in own.items() if value is not None}}
        in_table = stage.settings.get("proof_test_hours")
        hours = float(in_table.value) if in_table else stage.shortest_hours
        holds_for = min(device.pfd_avg_interval_hours or hours for device in unit.devices)
        grows = any(device.pfd_avg or device.hardware_fault_tolerance for device in unit.devices)
        is_revoted = f"{section}.vote" not in self._combiner.origins or given["units"] not in (None, 1)
        if is_revoted or stage.has_further_units or (grows and stage.longest_hours > holds_for):
            problem = (
                f"the figure of the stage {stage.name!r} is that of its whole {stage.figures.whole_vote}, tested "
                f"every {duration(holds_for)}. It holds for no other vote, units or longer interval: to try those, "
                "give the rates of its devices."
            )
            self._rows.report(stage.row, None, problem)

    def _unknown(self, row: int, column: str, name: str, reason: str) -> None:
        self._unknown_count += 1
        names = self._in_catalog.values() if column == "uses" else self.offers
        choices = choose_from(name, names, 8) if names and self._unknown_count <= MOST_SUGGESTIONS else ""
        if column == "uses" and not names:
            choices = "Name one with catalog.file."
        self._rows.report(row, column, f"{name!r} {reason} {choices}".strip())

    def _add_channel(self, stage: Hardware, channel: Component, own: Settings, section: str) -> None:
        offers, units = {folded(channel.name): channel}, own.get("units")
        if isinstance(units, list) and (others := [unit for unit in units if folded(unit) not in offers]):
            if not self._combiner.is_overruled(f"{section}.units"):
                self._combiner.conflict(stage.row, "name", repr(channel.name), f"{section}.units", units)
            for unit in others:
                offers |= {folded(unit): device for device in self._devices.in_catalog(unit, stage.name).values()}
        count = None if units or self._architecture["units"] else self._channel_count(stage, own)
        if count is not None:
            own["units"], self._combiner.origins[f"{section}.units"] = [channel.name] * count, (stage.row, "name")
        home = self._in_catalog.get(folded(stage.name))
        if home is None:
            self.offers[stage.name] = tuple(offers.values())
        elif own.get("units") and channel in self.offers[home]:  # it may differ in its warnings
            self.offers[home] = tuple(channel if offer == channel else offer for offer in self.offers[home])
        else:
            problem = f"{stage.name!r} is also a stage of the catalog, with other devices or data. Rename one of them."
            self._rows.report(stage.row, "stage", problem)

    def _channel_count(self, stage: Hardware, own: Settings) -> int | None:
        """Return None where the votes leave it to the search. A plain K gives K channels, the safe side."""
        votings = self._votings(own)
        counts = {channels for _, channels in votings}
        if counts != {None}:
            return counts.pop() if len(counts) == 1 else None
        if names_several(stage.tag):
            count = len(channel_tags(stage.tag)) or "N"
            problem = (
                f"{stage.tag!r} names several devices, so it needs a vote: 1oo{count} if one is enough, or "
                f"{count}oo{count} if all must work. Give it one."
            )
            self._rows.report(stage.row, None, problem)
        return min(needed for needed, _ in votings)

    def _votings(self, own: Settings) -> list[tuple[int, int | None]]:
        votes = own.get("vote", self._architecture["vote"])
        return [voting_of(vote) for vote in (votes if isinstance(votes, list) else [votes])]

    def _add_tags(self, stage: Hardware, own: Settings) -> None:
        tags, units = channel_tags(stage.tag), own.get("units")
        counts = {len(units) if isinstance(units, list) else units} if units else {n for _, n in self._votings(own)}
        if counts == {len(tags)} and tags != [stage.name]:
            own.setdefault("tags", tags)
