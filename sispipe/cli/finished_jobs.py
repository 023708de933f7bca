"""How the jobs of a sweep report to the command that launched them: by files, which works under every launcher."""

import shutil
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from sispipe.output.sweep.job_row import JobRow
from sispipe.output.writing import read_json, write_json


@dataclass(frozen=True)
class FinishedJob:
    row: JobRow
    overrides: Sequence[str]  # as they were typed
    is_tracking: bool = False  # its files are written, and MLflow has not answered yet
    tracking_problem: str | None = None
    open_run_id: str | None = None  # of the MLflow run that is being uploaded
    logged_to: str | None = None  # equal for the jobs that one experiment of one store has


class FinishedJobs:
    """Each job has a file in a hidden folder, which the sweep removes at its end."""

    def __init__(self, sweep_folder: Path, sweep_key: str) -> None:
        self._folder = sweep_folder / f".jobs-{sweep_key}"

    def write(self, job: FinishedJob) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        write_json(self._folder / f"{job.row.job}.json", asdict(job))

    def read(self, but_jobs: Collection[int] = ()) -> list[FinishedJob]:
        saved = (read_json(file) for file in self._folder.glob("[0-9]*.json") if int(file.stem) not in but_jobs)
        jobs = (FinishedJob(**fields | {"row": JobRow(**fields["row"])}) for fields in saved)
        return sorted(jobs, key=lambda job: job.row.job)

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
