"""The mission, sorted by which channels are bypassed."""

from dataclasses import dataclass

import numpy as np

from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.structures.structure import ChannelStates


@dataclass(frozen=True)
class BypassPattern:
    """One set of channels that are bypassed together, which may be empty, and the spans of time in which they are."""

    bypassed: ChannelStates  # with a single instant
    edge_hours: Floats  # of all the spans of the mission, from its start to its end
    holds: Bools  # by span

    @property
    def total_hours(self) -> float:
        return float(np.diff(self.edge_hours) @ self.holds)

    def holds_at(self, hours: Floats) -> Bools:
        return self.holds[np.searchsorted(self.edge_hours[1:-1], hours, side="right")]

    def hours_until(self, hours: Floats) -> Floats:
        """For how long it has held by these instants."""
        return np.interp(hours, self.edge_hours, np.append(0.0, np.cumsum(np.diff(self.edge_hours) * self.holds)))


def bypass_patterns(stages: Hardware, mission_hours: float) -> list[BypassPattern]:
    schedules = {channel.schedule for stage in stages.values() for channel in stage.channels}
    edges = np.array(sorted({0.0, mission_hours}.union(*(own.bypass_edges(mission_hours) for own in schedules))))
    by_span = {name: stage.bypassed((edges[:-1] + edges[1:]) / 2) for name, stage in stages.items()}
    _, first_spans, patterns = np.unique(
        np.vstack(list(by_span.values())), axis=1, return_index=True, return_inverse=True
    )
    return [
        BypassPattern({name: rows[:, [span]] for name, rows in by_span.items()}, edges, patterns.ravel() == pattern)
        for pattern, span in enumerate(first_spans)
    ]
