"""What the launching side of a sweep does in MLflow, once its jobs have logged their own runs."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from sispipe.cli.finished_jobs import FinishedJob
from sispipe.domain.settings import TrackingSettings
from sispipe.study.config.composition.composer import Composer
from sispipe.tracking.commands import how_to_see_sweep
from sispipe.tracking.failed_job import tracking_asked_for
from sispipe.tracking.run_logging import close_run, log_folder
from sispipe.tracking.sweep_logging import log_sweep


def track_sweep(composer: Composer, folder: Path, jobs: Sequence[FinishedJob]) -> Iterator[str]:
    """Yields the way to the sweep in each experiment that has some of its jobs."""
    for job in {job.logged_to: job for job in jobs if job.logged_to}.values():
        logged = log_folder(Path(job.row.folder), _tracking_of(composer, job).uri)
        if view := log_sweep(folder, logged):
            yield how_to_see_sweep(logged, view)


def close_open_runs(composer: Composer, jobs: Sequence[FinishedJob]) -> None:
    for job in (job for job in jobs if job.is_tracking):
        close_run(Path(job.row.folder), _tracking_of(composer, job), job.open_run_id)


def _tracking_of(composer: Composer, job: FinishedJob) -> TrackingSettings:
    """Found again from the overrides, since a job leaves no credentials in a file."""
    return tracking_asked_for(composer, composer.parsed(job.overrides))
