"""A sweep as one table: a row per job, and statistics over the seeds."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sispipe.domain.formatting import amount, scientific, sil_text
from sispipe.domain.result import Result
from sispipe.domain.study import Study
from sispipe.domain.target import COST, PFD, figure_label
from sispipe.output.tables import TextTable, percent, table_of
from sispipe.output.writing import csv_text, write_atomically

SUMMARY_FILE = "summary.csv"
BAD_INPUT, FAILED = "bad_input", "failed"  # the statuses of a job that has no result

_SAME_VALUE = 1e-6  # continuous optima agree to about this
_MOST_SHOWN_CHARACTERS = 70


@dataclass(frozen=True)
class JobRow:
    job: int
    overrides: Sequence[str]
    status: str
    message: str
    folder: str
    architecture: str | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    objective: str = COST  # the figure that the job minimised
    brief_architecture: str | None = None
    wants_report: bool = False

    @classmethod
    def of(cls, job: int, overrides: Sequence[str], folder: Path, study: Study, result: Result) -> "JobRow":
        chosen, target = result.chosen, study.target
        figures = {
            name: getattr(result, name)
            for name in ("cost", "lifecycle_cost", "pfd_avg", "pfh", "sil", "proven_optimal")
        }
        figures["lambda_eq_per_hour"] = result.validation and result.validation.lambda_eq_per_hour
        figures["optimize_seconds"] = result.timings["optimize_seconds"]
        objective = target.risk_figure if target.objective == "reliability" else target.objective
        if objective == "cost_times_pfd":
            figures[objective] = chosen and (chosen.cost or 0.0) * chosen.pfd_avg
        brief = None if chosen is None else chosen.design.describe(brief=True)
        return cls(
            job,
            overrides,
            result.status,
            result.message,
            str(folder),
            result.architecture,
            figures,
            objective,
            brief,
            study.report,
        )

    def line(self) -> str:
        outcome = ""
        if self.status == "ok":
            outcome = (
                f", cost {amount(self.figures[COST])}, PFDavg {scientific(self.figures[PFD])}, "
                f"{sil_text(self.figures['sil'])}"
            )
        return f"#{self.job} {' '.join(self.overrides)}: {self.status}{outcome}"


@dataclass(frozen=True)
class SeedStatistics:
    """Of the jobs that differ in their seed alone. One without a design counts against the share."""

    figure: str
    runs: int
    found: int
    mean: float
    min: float
    max: float
    std: float  # of the sample
    share_best: float


class Summary:
    def __init__(self, rows: Sequence[JobRow]) -> None:
        self.rows = sorted(rows, key=lambda row: row.job)
        self.shared = [part for part in rows[0].overrides if all(part in row.overrides for row in rows)]
        groups: dict[str, list[JobRow]] = defaultdict(list)
        for row in self.rows:
            groups[self.setting(row)].append(row)
        self._statistics = {setting: _statistics(members) for setting, members in groups.items() if len(members) > 1}

    def varied(self, row: JobRow) -> str:
        return " ".join(override for override in row.overrides if override not in self.shared)

    def setting(self, row: JobRow) -> str:
        """What tells the job from others, but for its seed."""
        return (
            " ".join(part for part in row.overrides if part not in self.shared and not part.startswith("seed="))
            or "all"
        )

    def jobs_table(self) -> TextTable:
        def architecture(row: JobRow) -> str | None:
            text = row.brief_architecture
            return text if text is None or len(text) <= _MOST_SHOWN_CHARACTERS else text.partition("] ")[0] + "]"

        columns: dict[str, Callable[[JobRow], object]] = {
            "Job": lambda row: row.job,
            "Overrides": lambda row: self.varied(row) or None,
            "Status": lambda row: row.status,
            "Architecture": architecture,
            "Cost": lambda row: amount(row.figures.get(COST)),
            "PFDavg": lambda row: scientific(row.figures.get(PFD)),
            "PFH (/h)": lambda row: scientific(row.figures.get("pfh")),
            "SIL": lambda row: row.figures.get("sil"),
            "λeq (/h)": lambda row: scientific(row.figures.get("lambda_eq_per_hour")),
        }
        return table_of("Jobs", self.rows, columns)

    def seeds_table(self) -> TextTable:
        rows = [
            (
                setting,
                figure_label(entry.figure),
                f"{entry.found} of {entry.runs}",
                *map(amount, (entry.mean, entry.min, entry.max, entry.std)),
                percent(entry.share_best),
            )
            for setting, entries in self._statistics.items()
            for entry in entries
        ]
        return TextTable(
            "Over the seeds", ["Overrides", "Figure", "Found", "Mean", "Min", "Max", "Std", "Share at best"], rows
        )

    def write_csv(self, folder: Path) -> None:
        def cells(row: JobRow) -> dict[str, Any]:
            over_seeds = {
                f"{entry.figure}_{name}": value
                for entry in self._statistics.get(self.setting(row), ())
                for name, value in asdict(entry).items()
                if isinstance(value, float)
            }
            heading = {
                "job": row.job,
                "overrides": " ".join(row.overrides),
                "status": row.status,
                "architecture": row.architecture,
            }
            return (
                heading
                | row.figures
                | over_seeds
                | {"message": row.message, "folder": self.relative_folder(row, folder)}
            )

        write_atomically(folder / SUMMARY_FILE, csv_text(map(cells, self.rows)))

    @staticmethod
    def relative_folder(row: JobRow, folder: Path) -> str:
        own = Path(row.folder)
        return (own.relative_to(folder) if own.is_relative_to(folder) else own).as_posix()


def _statistics(rows: Sequence[JobRow]) -> list[SeedStatistics]:
    found = [row for row in rows if row.status == "ok"]
    entries = []
    for figure in dict.fromkeys([COST, found[0].objective] if found else []):
        values = [float(row.figures[figure]) for row in found]
        spread = statistics.stdev(values) if len(values) > 1 else 0.0
        at_best = sum(value <= min(values) * (1 + _SAME_VALUE) for value in values)
        entries.append(
            SeedStatistics(
                figure,
                len(rows),
                len(found),
                statistics.fmean(values),
                min(values),
                max(values),
                spread,
                at_best / len(rows),
            )
        )
    return entries
