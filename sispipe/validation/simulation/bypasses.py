"""The calendar's windows, sorted by which channels are bypassed."""

from dataclasses import dataclass

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.records import Hardware
from sispipe.validation.structures.structure import ChannelStates


@dataclass(frozen=True)
class BypassPattern:
    """A pattern is a set of channels that are bypassed together, perhaps none, with the spans in which they are."""

    bypassed: ChannelStates  # with a single instant
    edge_hours: Floats  # of all the spans of the calendar, from its start to its end
    holds: Bools  # by span

    @property
    def total_hours(self) -> float:
        return float(np.diff(self.edge_hours) @ self.holds)

    def holds_at(self, hours: Floats) -> Bools:
        return self.holds[np.searchsorted(self.edge_hours[1:-1], hours, side="right")]

    def hours_until(self, hours: Floats) -> Floats:
        """Return for how long the pattern has held by each of these instants."""
        return np.interp(hours, self.edge_hours, np.append(0.0, np.cumsum(np.diff(self.edge_hours) * self.holds)))


def bypass_patterns(stages: Hardware, calendar: Calendar) -> list[BypassPattern]:
    """No pattern holds outside the windows, so nothing is counted there."""
    schedules = {channel.schedule for stage in stages.values() for channel in stage.channels}
    windows = [[0.0], calendar.start_hours, calendar.start_hours + calendar.window_hours]
    edges = np.unique(np.concatenate([*windows, *(own.bypass_edges(calendar) for own in schedules)]))
    middles = (edges[:-1] + edges[1:]) / 2
    by_span, is_counted = {name: stage.bypassed(middles) for name, stage in stages.items()}, calendar.counts(middles)
    _, first_spans, patterns = np.unique(
        np.vstack([is_counted, *by_span.values()]), axis=1, return_index=True, return_inverse=True
    )
    return [
        BypassPattern({name: rows[:, [span]] for name, rows in by_span.items()}, edges, patterns.ravel() == pattern)
        for pattern, span in enumerate(first_spans)
        if is_counted[span]
    ]
