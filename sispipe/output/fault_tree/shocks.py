"""The events of the common cause under one vote: among a stage's channels, or a subsystem's stages."""

from collections.abc import Iterable, Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.analysis.models.common_cause import Shock
from sispipe.analysis.models.tested.exposure import Upkeep
from sispipe.analysis.models.tested.shocks import Shocks
from sispipe.analysis.models.voting import ChannelStates
from sispipe.output.fault_tree.events import Events
from sispipe.output.fault_tree.lingering_shocks import lingering_shock
from sispipe.output.fault_tree.tree import Reference, Tree


class CommonCause:
    def __init__(self, tree: Tree, name: str, label: str, channels: int, vote: int) -> None:
        self._tree, self._name, self._label, self._tolerated = tree, f"{name}_common", label, channels - vote
        self.defeating: list[Reference] = []  # each defeats the vote alone
        self.by_channel: list[list[Reference]] = [[] for _ in range(channels)]

    def add_fixed(self, states: ChannelStates) -> None:
        """Add the shocks of one row under the mission model, with their probabilities at the mission's end."""
        shocks = [(outage.channels[0], outage.probability[0, 0]) for outage in states.outages]
        for channels, probability in [*shocks, (np.ones(len(self.by_channel), dtype=bool), states.shock[0, 0])]:
            if probability:
                events = self._events(channels)
                self._add(channels, [self._tree.event(events.name, events.label, probability)])

    def add_tested(self, shocks: Shocks, upkeeps: Sequence[Upkeep]) -> None:
        """Add the shocks of one row. `upkeeps` holds each channel's."""
        failures = shocks.failures
        for shock, repair_hours in _merged(failures.undetected.shocks, shocks.repair_hours):
            self._add_undetected(shock, repair_hours, shocks.coverages, upkeeps)
        for shock, (repair_hours,) in zip(failures.detected.shocks, shocks.restoration_hours, strict=True):
            self._add(shock.channels[0], self._events(shock.channels[0]).detected(shock.rate[0], repair_hours))
        for shock in failures.constant.shocks:
            self._add(shock.channels[0], self._events(shock.channels[0]).constant(shock.rate[0]))

    def _add_undetected(
        self, shock: Shock, repair_hours: float, coverages: Sequence[Floats], upkeeps: Sequence[Upkeep]
    ) -> None:
        events, (partial, proof) = self._events(shock.channels[0]), (float(share[0]) for share in coverages)
        struck = {place: upkeeps[place] for place in np.flatnonzero(shock.channels[0]).tolist()}
        (schedule, *renewal), *others = {(one.schedule, one.life_hours, one.overhaul_hours) for one in struck.values()}
        if others:
            for place, causes in lingering_shock(events, shock.rate[0], (partial, proof), struck).items():
                self.by_channel[place] += causes
        else:
            upkeep = Upkeep(schedule, repair_hours, *renewal)
            self._add(shock.channels[0], events.undetected(shock.rate[0], partial, proof, upkeep))

    def _events(self, channels: Mask) -> Events:
        if channels.all():
            return Events(self._tree, self._name, self._label)
        places = ", ".join(str(place + 1) for place in np.flatnonzero(channels))
        return Events(self._tree, f"{self._name}{channels.sum()}", f"{self._label} of units {places}")

    def _add(self, channels: Mask, causes: list[Reference]) -> None:
        if channels.sum() > self._tolerated:
            self.defeating += causes
        else:
            for place in np.flatnonzero(channels):
                self.by_channel[place] += causes


def _merged(shocks: Sequence[Shock], repair_hours: Sequence[Floats]) -> Iterable[tuple[Shock, float]]:
    """Shocks that strike the same channels become one, and they all take as long to repair."""
    merged: dict[bytes, tuple[Shock, float]] = {}
    for shock, (hours,) in zip(shocks, repair_hours, strict=True):
        earlier = merged.get(key := shock.channels.tobytes())
        merged[key] = shock if earlier is None else Shock(shock.channels, earlier[0].rate + shock.rate), hours
    return merged.values()
