"""Which jobs share a chart, what runs along its axis, and what tells its lines apart."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sispipe.output.sweep.job_row import JobRow, label_of
from sispipe.output.sweep.summary import Summary, objective_of

MOST_LINES = 6
_MOST_ROWS = 40
_KEYS_OF_A_CASE = ("case", "catalog", "catalog.file", "register.file")  # their figures share no scale


@dataclass(frozen=True)
class Series:
    """A series is a line along the swept number or, without one, a row of the chart."""

    label: str
    # By the swept number as typed, or under "" alone: the jobs that differ only in their seed.
    jobs: Mapping[str, Sequence[JobRow]]


@dataclass(frozen=True)
class Panel:
    title: str
    series_name: str  # the keys whose values label the series
    series: Sequence[Series]
    axis_name: str  # the swept number's key; empty if there is none
    positions: Mapping[str, float]  # each of its values as typed, with the number that it came to, ascending
    is_sampled: bool = False  # its jobs differ in other keys too, so no line joins them

    @property
    def groups(self) -> list[Sequence[JobRow]]:
        return [group for series in self.series for group in series.jobs.values()]

    @property
    def rows(self) -> list[JobRow]:
        return [row for group in self.groups for row in group]

    @property
    def has_seeds(self) -> bool:
        return not self.is_sampled and any(len(group) > 1 for group in self.groups)


def panels_of(summary: Summary) -> list[Panel]:
    if summary.is_sampled and summary.varied_keys:
        return [panel for key in summary.varied_keys for panel in _sampled_panels(summary, key)]
    panel_keys = [key for key in summary.keys_but_seed if key in _KEYS_OF_A_CASE]
    series_keys = [key for key in summary.keys_but_seed if key not in panel_keys]
    numbers = {key: _positions(summary, key) for key in series_keys}
    axis_key = max((key for key in series_keys if numbers[key]), key=lambda key: len(numbers[key]), default=None)
    if axis_key:
        series_keys.remove(axis_key)
        while len(series_keys) > 1 and len(summary.grouped(summary.rows, series_keys)) > MOST_LINES:
            panel_keys.append(series_keys.pop(0))
    panels = []
    for values, rows in summary.grouped(summary.rows, panel_keys).items():
        named = [
            value if key in _KEYS_OF_A_CASE else f"{summary.short_key(key)} = {value}"
            for key, value in zip(panel_keys, values, strict=True)
        ]
        objectives = dict.fromkeys(row.objective for row in rows if row.figures)
        for objective in objectives:  # a job without a result has none, and is shown with the first
            own = [row for row in rows if (row.objective if row.figures else objective_of(rows)) == objective]
            series = [
                Series(", ".join(labels), _by_number(summary, members, axis_key))
                for labels, members in summary.grouped(own, series_keys).items()
            ]
            parts = _in_equal_parts(series, MOST_LINES if axis_key else _MOST_ROWS)
            for number, part in enumerate(parts, start=1):
                title = named + [f"lowest {label_of(objective)}"] * (len(objectives) > 1)
                title += [f"part {number} of {len(parts)}"] * (len(parts) > 1)
                panels.append(
                    Panel(
                        ", ".join(title),
                        ", ".join(map(summary.short_key, series_keys)),
                        part,
                        summary.short_key(axis_key) if axis_key else "",
                        numbers[axis_key] if axis_key else {},
                    )
                )
    return panels


def _sampled_panels(summary: Summary, key: str) -> list[Panel]:
    """Each panel sets all the jobs against one key."""
    name, jobs = summary.short_key(key), _by_number(summary, summary.rows, key)
    if positions := _positions(summary, key):
        return [Panel(name, "", [Series("", jobs)], name, positions, is_sampled=True)]
    series = [Series(value, {"": group}) for value, group in jobs.items()]
    return [Panel(name, "", part, "", {}, is_sampled=True) for part in _in_equal_parts(series, _MOST_ROWS)]


def _positions(summary: Summary, key: str) -> dict[str, float]:
    """A key has positions only if its values are several numbers, each its own."""
    solved = [row for row in summary.rows if row.figures]
    if not all(key in row.numbers for row in solved):
        return {}
    positions = {summary.value(row, key): row.numbers[key] for row in sorted(solved, key=lambda row: row.numbers[key])}
    return positions if len(set(positions.values())) == len(positions) > 1 else {}


def _by_number(summary: Summary, rows: Sequence[JobRow], axis_key: str | None) -> dict[str, Sequence[JobRow]]:
    return {"".join(value): group for value, group in summary.grouped(rows, [axis_key] if axis_key else []).items()}


def _in_equal_parts(series: Sequence[Series], most: int) -> list[Sequence[Series]]:
    size = math.ceil(len(series) / math.ceil(len(series) / most))
    return [series[first : first + size] for first in range(0, len(series), size)]
