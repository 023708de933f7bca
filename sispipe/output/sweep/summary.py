"""A sweep as tables: a row per job, and statistics over the seeds."""

import math
import os
import re
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from sispipe.domain.formatting import scientific
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH
from sispipe.output.sweep.job_row import COST_TIMES_PFD, JobRow, figure_as_text, heading_of, key_and_value, label_of
from sispipe.output.sweep.plant_figures import PLANT_FIGURES
from sispipe.output.tables import TextTable, percent, table_of
from sispipe.output.writing import csv_text, write_atomically

SUMMARY_FILE = "summary.csv"
SEED = "seed"

_SAME_VALUE = 1e-6  # continuous optima agree to about this
_DIGITS_OF_A_SPREAD = 6
_SAMPLED_NUMBER = re.compile(r"-?\d+\.\d{7,}(e[-+]\d+)?")


@dataclass(frozen=True)
class Spread:
    """A spread is that of one figure over the seeds. A job without a design counts against the share."""

    mean: float
    min: float
    max: float
    std: float  # of the sample
    share_best: float  # of the jobs that reach the best value among them


@dataclass(frozen=True)
class Optimum:
    """An optimum is the best value that any job of the sweep found for one problem."""

    value: float
    is_proven: bool


class Summary:
    def __init__(self, rows: Sequence[JobRow], *, is_sampled: bool = False) -> None:
        self.is_sampled = is_sampled  # a sweeper plugin picked the jobs, so they need not form a grid
        self.rows = sorted(rows, key=lambda row: row.job)
        self.shared = [part for part in rows[0].overrides if all(part in row.overrides for row in rows)]
        self._varied = {
            row.job: dict(key_and_value(part) for part in row.overrides if part not in self.shared) for row in self.rows
        }
        self.varied_keys = list(dict.fromkeys(key for varied in self._varied.values() for key in varied))
        self.keys_but_seed = [key for key in self.varied_keys if key != SEED]
        self._common_folders = {key: self._common_folder(key) for key in self.varied_keys}
        same_but_for_seed = [] if is_sampled else self.grouped(self.rows, self.keys_but_seed).values()
        self._seed_groups = [group for group in same_but_for_seed if len(group) > 1]
        self._optima: dict[str | None, Optimum] = {}
        for row in (row for row in self.rows if row.objective_value is not None):
            known = self._optima.get(row.problem, Optimum(float("inf"), False))
            value = min(known.value, row.figures[row.objective])
            self._optima[row.problem] = Optimum(value, known.is_proven or bool(row.figures["proven_optimal"]))

    def value(self, row: JobRow, key: str) -> str:
        """Return the value as typed, without the folder that all swept files share. A sampled number is rounded."""
        text = self._varied[row.job].get(key, "").strip("'").removeprefix(self._common_folders[key])
        return f"{float(text):.4g}" if self.is_sampled and _SAMPLED_NUMBER.fullmatch(text) else text

    def best_job_text(self) -> str:
        best = min(self.rows, key=lambda row: row.value_for_a_sweeper)
        if math.isinf(best.value_for_a_sweeper):
            return "No job has a design with a figure to minimise, so there is no best one."
        return f"Best: {best.line()}"

    def short_key(self, key: str) -> str:
        """Shorten architecture.beta to `beta`, and the beta of the stage `valves` to `valves.beta`."""
        short = _without_group(key)
        return short if sum(_without_group(other) == short for other in self.varied_keys) == 1 else key

    def grouped(self, rows: Iterable[JobRow], keys: Sequence[str]) -> dict[tuple[str, ...], list[JobRow]]:
        groups = defaultdict(list)
        for row in rows:
            groups[tuple(self.value(row, key) for key in keys)].append(row)
        return dict(groups)

    def optimum(self, rows: Sequence[JobRow]) -> Optimum | None:
        """The jobs must solve one problem."""
        return next((self._optima[row.problem] for row in rows if row.problem in self._optima), None)

    def share_at_optimum(self, rows: Sequence[JobRow]) -> float | None:
        optimum = self.optimum(rows)
        return _share_reaching(optimum.value, [row.objective_value for row in rows]) if optimum else None

    def jobs_table(self, most_design_characters: int) -> TextTable:
        first_plant = next((row for row in self.rows if row.plant_stages), self.rows[0])
        intervals_differ = len({row.test_intervals for row in self.rows} - {None}) > 1

        def design(row: JobRow) -> str | None:
            # The third and shortest text has only the votes, and would hide how the jobs differ.
            texts = row.changes_from(first_plant) or (row.designs[:2] if intervals_differ else row.designs)
            fitting = [text for text in texts if len(text) <= most_design_characters]
            return next(iter([*fitting, *texts[-1:]]), None)

        def figure(name: str, row: JobRow) -> str:
            return figure_as_text(name, row.figures.get(name))

        def minimised(row: JobRow) -> str | None:
            return label_of(row.objective) if row.figures and row.has_search else None

        objectives = {row.objective for row in self.rows if row.figures and row.has_search}
        columns: dict[str, Callable[[JobRow], object]] = {
            "Job": lambda row: row.job,
            **{self.short_key(key): partial(self.value, key=key) for key in self.varied_keys},
            "Status": lambda row: row.status_text,
            "Functions met": lambda row: row.functions_met,
            "Hazards met": lambda row: f"{row.hazards_met} of {row.hazards}" if row.hazards else None,
            "Design": design,
            "Minimised": lambda row: minimised(row) if len(objectives) > 1 else None,
            **{
                heading_of(name) + " (minimised)" * (objectives == {name}): partial(figure, name)
                for name in (COST, LIFECYCLE_COST, COST_TIMES_PFD, PFD, PFH, *PLANT_FIGURES)
            },
            "SIL": lambda row: row.figures.get("sil"),
            "λeq (/h)": lambda row: scientific(row.figures.get("lambda_eq_per_hour")),
        }
        return table_of("Jobs", self.rows, columns)

    def seeds_table(self) -> TextTable:
        def statistic(name: str, group: list[JobRow]) -> str | None:
            spread = _spread(group, objective_of(group))
            return figure_as_text(objective_of(group), getattr(spread, name, None), _DIGITS_OF_A_SPREAD)

        def optimum(group: list[JobRow]) -> str | None:
            if (best := self.optimum(group)) is None:
                return None
            value = figure_as_text(objective_of(group), best.value, _DIGITS_OF_A_SPREAD)
            return f"{value}, {'proven' if best.is_proven else 'best found'}"

        def value(key: str, group: list[JobRow]) -> str:
            return self.value(group[0], key)

        columns: dict[str, Callable[[list[JobRow]], object]] = {
            **{self.short_key(key): partial(value, key) for key in self.keys_but_seed},
            "Minimised": lambda group: label_of(objective_of(group)),
            "Found": lambda group: f"{sum(row.status == 'ok' for row in group)} of {len(group)}",
            **{name.capitalize(): partial(statistic, name) for name in ("mean", "min", "max", "std")},
            "Optimum": optimum,
            "At the optimum": lambda group: percent(self.share_at_optimum(group)),
        }
        return table_of("Over the seeds", self._seed_groups, columns)

    def write_csv(self, folder: Path) -> None:
        """The columns up to `folder` are those of release 1.0.0, so any new one comes after it."""
        over_seeds: dict[int, dict[str, Any]] = defaultdict(dict)
        shares: dict[int, float | None] = {}
        for group in self._seed_groups:
            spreads = {figure: _spread(group, figure) for figure in (COST, objective_of(group))}
            cells = {
                f"{figure}_{name}": value
                for figure, spread in spreads.items()
                for name, value in (asdict(spread) if spread else {}).items()
            }
            over_seeds |= {row.job: cells for row in group}
            shares |= dict.fromkeys((row.job for row in group), self.share_at_optimum(group))
        released = [
            {
                "job": row.job,
                "overrides": " ".join(row.overrides),
                "status": row.status,
                "architecture": row.architecture,
            }
            | {name: value for name, value in row.figures.items() if name not in PLANT_FIGURES}
            | over_seeds[row.job]
            | {"message": row.message, "folder": self.relative_folder(row, folder)}
            for row in self.rows
        ]
        blanks = dict.fromkeys(column for cells in released for column in cells)
        rows = (
            blanks | cells | self._further_cells(row, shares.get(row.job))
            for row, cells in zip(self.rows, released, strict=True)
        )
        write_atomically(folder / SUMMARY_FILE, csv_text(rows))

    @staticmethod
    def relative_folder(row: JobRow, folder: Path) -> str:
        return Path(os.path.relpath(row.folder, folder)).as_posix()

    def _further_cells(self, row: JobRow, share_at_optimum: float | None) -> dict[str, Any]:
        optimum = self.optimum([row])
        return {
            "votes": row.votes,
            "objective": row.objective if row.figures else None,
            "objective_value": row.objective_value,
            "optimum": optimum and optimum.value,
            "optimum_proven": optimum and optimum.is_proven,
            "share_at_optimum": share_at_optimum,
            **{f"swept.{key}": self._varied[row.job].get(key) for key in self.varied_keys},
            **{name: row.figures[name] for name in PLANT_FIGURES if name in row.figures},
            "provisional": row.is_provisional if row.figures else None,
            **({"hazards": row.hazards, "hazards_met": row.hazards_met} if row.hazards else {}),
        }

    def _common_folder(self, key: str) -> str:
        paths = [varied.get(key, "").strip("'") for varied in self._varied.values()]
        folder = paths[0][: paths[0].rfind("/") + 1]
        while not all(path.startswith(folder) for path in paths):
            folder = folder[: folder.rfind("/", 0, -1) + 1]
        return folder if key.endswith(".file") else ""


def objective_of(rows: Sequence[JobRow]) -> str:
    return next((row.objective for row in rows if row.figures), COST)


def _without_group(key: str) -> str:
    short = key.partition(".")[2].removeprefix("stages.")
    return key if short in ("", "kind", "file") else short


def _spread(rows: Sequence[JobRow], figure: str) -> Spread | None:
    found = [row.figures.get(figure) if row.status == "ok" else None for row in rows]
    values = [float(value) for value in found if value is not None]
    if not values:
        return None
    deviation = statistics.stdev(values) if len(values) > 1 else 0.0
    return Spread(statistics.fmean(values), min(values), max(values), deviation, _share_reaching(min(values), found))


def _share_reaching(best: float, values: Sequence[float | None]) -> float:
    return sum(value is not None and value <= best * (1 + _SAME_VALUE) for value in values) / len(values)
