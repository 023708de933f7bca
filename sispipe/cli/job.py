"""One job: solve, tell the user, write the files, and only then track."""

import os
import traceback
from collections.abc import Callable
from contextlib import chdir, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import OmegaConf

from sispipe.cli.exits import EXIT_CODES
from sispipe.cli.finished_jobs import FinishedJob, FinishedJobs
from sispipe.domain.errors import InputError
from sispipe.domain.results.result import Progress, Result
from sispipe.domain.settings import TrackingSettings
from sispipe.domain.study import Study
from sispipe.output.console import new_console, print_line, progress_bar, shown_path
from sispipe.output.console.result import print_result
from sispipe.output.credentials import without_credentials
from sispipe.output.run_folder import ERROR_FILE, JobFailure, RunRecord, write_run
from sispipe.output.sweep.job_row import BAD_INPUT, FAILED, JobRow
from sispipe.output.sweep.record import SweepRecord
from sispipe.output.writing import write_atomically
from sispipe.pipeline import run_study
from sispipe.study import study_from_sources
from sispipe.study.config.composition.composer import Composer, JobOverrides
from sispipe.tracking.commands import how_to_complete, how_to_log_later, where_to_see
from sispipe.tracking.failed_job import tracking_asked_for
from sispipe.tracking.run_logging import Logged, log_folder
from sispipe.tracking.store import STORE_FOLDER, URI_VARIABLE, TrackingError


@dataclass(frozen=True)
class Job:
    composer: Composer
    overrides: JobOverrides
    folder: Path

    @classmethod
    def current(cls, composer: Composer) -> "Job":
        settings: Any = HydraConfig.get()
        # Read as written, or a ${...} in a study's name would be expanded on its way through the folder's name.
        runtime: Any = OmegaConf.to_container(settings.runtime, resolve=False)
        return cls(composer, composer.parsed(list(settings.overrides.task)), Path(runtime["output_dir"]))

    @property
    def home(self) -> Path:
        return self.composer.home

    @property
    def typed_overrides(self) -> list[str]:
        return [without_credentials(str(override)) for override in self.overrides]

    def solve(self, sweep: str | None, progress: Progress | None = None) -> tuple[Study, Result, RunRecord]:
        study = study_from_sources(self.composer.sources(self.overrides))
        record = RunRecord.of(study, self.typed_overrides, sweep, self.home / STORE_FOLDER)
        return study, run_study(study, progress), self._with_origin(record, study.tracking)

    def report(self, study: Study, result: Result, progress: Progress | None = None) -> None:
        if study.report:
            from sispipe.output.report import write_run_report  # slow to import, and the answer is printed first

            write_run_report(self.folder, study, result, progress)

    def record_failure(self, row: JobRow, sweep: str) -> TrackingSettings:
        """Write what MLflow needs of a job that has no result, and return the tracking that the job asked for."""
        tracking = tracking_asked_for(self.composer, self.overrides)
        uri = tracking.uri and without_credentials(tracking.uri)
        failure = JobFailure(row.status, row.message, uri, tracking.experiment)
        case = str(self.composer.case_name(self.overrides))
        record = RunRecord.of_failure(failure, case, self.typed_overrides, sweep, self.home / STORE_FOLDER)
        self._with_origin(record, tracking).write(self.folder)
        return tracking

    def track(
        self,
        tracking: TrackingSettings,
        on_start: Callable[[str], None] = lambda _: None,
        progress: Progress | None = None,
    ) -> Logged:
        with chdir(self.home):
            return log_folder(self.folder, tracking.uri, is_new=True, on_start=on_start, progress=progress)

    def _with_origin(self, record: RunRecord, tracking: TrackingSettings) -> RunRecord:
        """Add what `sispipe-log` needs to find the same store from another shell or another place."""
        from_environment = os.environ.get(URI_VARIABLE) if tracking.kind != "none" else None
        return replace(
            record,
            folder=str(self.folder.resolve()),
            study_file=str(self.composer.study_file) if self.composer.study_file else None,
            environment_uri=from_environment and without_credentials(from_environment),
        )


def run_alone(job: Job) -> int:
    console = new_console()
    try:
        with progress_bar(console, "Working") as progress:
            study, result, record = job.solve(None, progress)
    except (InputError, KeyboardInterrupt):
        _remove_if_empty(job.folder, job.home)
        raise
    try:
        print_result(console, study, result)
    finally:  # a reader that closes the pipe, as `head` does, must not cost the result
        with progress_bar(console, "Writing the files") as progress:
            write_run(job.folder, study, result, record, progress)
    print_line(console, f"Files: {shown_path(job.folder)}")
    with progress_bar(console, "Writing the report") as progress:
        job.report(study, result, progress)
    if study.tracking.kind != "none":
        try:
            with progress_bar(console, "Logging to MLflow") as progress:
                logged = job.track(study.tracking, progress=progress)
            print_line(console, f"MLflow: {where_to_see(logged)}")
        except TrackingError as error:
            print_line(new_console(stderr=True), f"Warning: {how_to_log_later(error, job.folder)}", "yellow")
        except KeyboardInterrupt:
            print_line(new_console(stderr=True), how_to_complete(job.folder), "yellow")
            raise
    return EXIT_CODES[result.status]


def run_in_sweep(job: Job, sweep_folder: Path, sweep: SweepRecord) -> JobRow:
    """No error leaves the job, or Hydra would give up the jobs after it."""
    number = int(HydraConfig.get().job.num)
    tracking = None
    try:
        study, result, record = job.solve(sweep.name)
        write_run(job.folder, study, result, record)
        tracking = study.tracking  # the result is saved, and is logged even if the report fails
        job.report(study, result)
        row = JobRow.of(number, job.typed_overrides, job.folder, study, result)
    except Exception as error:
        is_input = isinstance(error, InputError)
        message = without_credentials(str(error) if is_input else f"{type(error).__name__}: {error}")
        row = JobRow(number, job.typed_overrides, BAD_INPUT if is_input else FAILED, message, str(job.folder))
        details = f"{message}\n" if is_input else without_credentials(traceback.format_exc())
        with suppress(Exception):  # what broke the job, such as a full disk, may break these too
            write_atomically(job.folder / ERROR_FILE, details)
            tracking = tracking or job.record_failure(row, sweep.name)
    finished = FinishedJobs(sweep_folder, sweep.key)
    done = FinishedJob(row, [without_credentials(override.text) for override in job.overrides])
    if tracking is not None and tracking.kind != "none":
        uploading = replace(done, is_tracking=True)
        finished.write(uploading)
        try:
            logged = job.track(tracking, lambda run_id: finished.write(replace(uploading, open_run_id=run_id)))
            done = replace(done, logged_to=f"{logged.store} {logged.experiment_id}")
        except TrackingError as error:
            done = replace(done, tracking_problem=how_to_log_later(error, sweep_folder))
    finished.write(done)
    return row


def _remove_if_empty(folder: Path, home: Path) -> None:
    with suppress(OSError):
        for empty in (folder, *folder.parents):
            if home not in empty.parents:
                break
            empty.rmdir()
