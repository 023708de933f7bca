"""The launching side of a sweep: a line per job while it runs, and the summary however it ends."""

import threading
from importlib import import_module
from pathlib import Path
from types import TracebackType

from sispipe.cli import exits
from sispipe.cli.finished_jobs import FinishedJob, FinishedJobs
from sispipe.cli.repeat import repeat_command, write_repeat_file
from sispipe.domain.settings import TrackingSettings
from sispipe.output.console import STATUS_STYLES, new_console, print_line, print_table, progress_bar, shown_path
from sispipe.output.sweep.job_row import BAD_INPUT, FAILED
from sispipe.output.sweep.record import SweepRecord
from sispipe.output.sweep.summary import SUMMARY_FILE, Summary
from sispipe.study.config.composition.composer import Composer
from sispipe.tracking.commands import how_to_complete, how_to_log_later, how_to_see_sweep
from sispipe.tracking.failed_job import tracking_asked_for
from sispipe.tracking.run_logging import close_run, log_folder
from sispipe.tracking.store import TrackingError, preload_mlflow
from sispipe.tracking.sweep_logging import log_sweep

_POLL_SECONDS = 0.25


class Sweep:
    def __init__(self, composer: Composer, folder: Path, job_count: int, *, is_serial: bool) -> None:
        self.record = SweepRecord.new(folder, is_sampled=composer.sweeper_plugin is not None)
        self.exit_code = exits.OK
        self._composer, self._folder, self._job_count, self._is_serial = composer, folder, job_count, is_serial
        self._repeat_file = write_repeat_file(folder, composer)
        self._finished = FinishedJobs(folder, self.record.key)
        self._console, self._errors = new_console(), new_console(stderr=True)
        self._ended = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> "Sweep":
        self.record.write(self._folder)
        self._watcher.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._ended.set()
        self._watcher.join()
        jobs = self._finished.read()
        self._finished.remove()
        if not self._is_serial:  # the launcher has killed its workers
            for job in (job for job in jobs if job.is_tracking):
                close_run(Path(job.row.folder), self._tracking_of(job), job.open_run_id)
        if jobs:
            self._summarise(jobs)
        if isinstance(error, KeyboardInterrupt):
            if any(job.is_tracking or job.logged_to for job in jobs):
                print_line(self._errors, how_to_complete(self._folder), "yellow")
        else:
            self._track(jobs)

    def _watch(self) -> None:
        printed: set[int] = set()
        tracked: set[int] = set()  # these jobs have nothing more to report
        has_warned = False
        with progress_bar(self._console, "Jobs") as progress:
            is_last_look = False
            while not is_last_look:
                progress(len(printed), self._job_count)
                is_last_look = self._ended.wait(_POLL_SECONDS)
                for job in self._finished.read(but_jobs=tracked):
                    row = job.row
                    if row.job not in printed:
                        printed.add(row.job)
                        style = "yellow" * row.is_provisional if row.status == "ok" else STATUS_STYLES.get(row.status)
                        print_line(self._console, row.line(), "red" if style is None else style)
                    if not job.is_tracking:
                        tracked.add(row.job)
                    if job.tracking_problem and not has_warned:
                        has_warned = True
                        print_line(self._console, f"Warning: {job.tracking_problem}", "yellow")
                    if row.wants_report and not self._is_serial:  # this process is idle now, and not at the end
                        import_module("sispipe.output.sweep.page")
                    if (job.is_tracking or job.logged_to) and not self._is_serial:
                        preload_mlflow()

    def _track(self, jobs: list[FinishedJob]) -> None:
        try:
            with progress_bar(self._console, "Logging to MLflow"):
                for job in {job.logged_to: job for job in jobs if job.logged_to}.values():  # one for each experiment
                    logged = log_folder(Path(job.row.folder), self._tracking_of(job).uri)
                    if view := log_sweep(self._folder, logged):
                        print_line(self._console, how_to_see_sweep(logged, view))
        except TrackingError as error:
            print_line(self._errors, f"Warning: {how_to_log_later(error, self._folder)}", "yellow")
        except KeyboardInterrupt:
            print_line(self._errors, how_to_complete(self._folder), "yellow")
            raise

    def _tracking_of(self, job: FinishedJob) -> TrackingSettings:
        """Find it again from the overrides, since a job leaves no credentials in a file."""
        return tracking_asked_for(self._composer, self._composer.parsed(job.overrides))

    def _summarise(self, jobs: list[FinishedJob]) -> None:
        summary = Summary([job.row for job in jobs], is_sampled=self.record.is_sampled)
        summary.write_csv(self._folder)
        print_table(self._console, summary.jobs_table(self._console.width // 3))
        print_table(self._console, summary.seeds_table())
        self._console.print()
        if summary.is_sampled:
            print_line(self._console, summary.best_job_text(), "bold")
        if any(row.wants_report for row in summary.rows):
            with progress_bar(self._console, "Writing the report"):
                from sispipe.output.sweep.page import write_sweep_report  # Matplotlib is slow to import

                write_sweep_report(self._folder, summary, repeat_command(self._composer) if self._repeat_file else None)
        self._print_problems(jobs)
        if self._repeat_file:
            print_line(self._console, f"To repeat it: {repeat_command(self._composer, shown_path(self._repeat_file))}")
        summary_file = shown_path(self._folder / SUMMARY_FILE)
        print_line(self._console, f"Files: {summary_file}, and a folder for each job beside it")
        statuses = {row.status for row in summary.rows}
        if len(jobs) < self._job_count or FAILED in statuses:
            self.exit_code = exits.FAILURE
        elif BAD_INPUT in statuses:
            self.exit_code = exits.BAD_INPUT

    def _print_problems(self, jobs: list[FinishedJob]) -> None:
        failed = [job.row for job in jobs if job.row.status in (BAD_INPUT, FAILED)]
        for message in dict.fromkeys(row.message for row in failed):
            numbers = ", ".join(f"#{row.job}" for row in failed if row.message == message)
            print_line(self._errors, f"Error in job {numbers}: {message}", "red")
        warnings = []
        if problems := [job.tracking_problem for job in jobs if job.tracking_problem]:
            warnings.append(f"{len(problems)} of {len(jobs)} jobs are not in MLflow. {problems[0]}")
        if len({job.row.folder for job in jobs}) < len(jobs):
            warnings.append(
                "Some jobs shared a folder and replaced each other's files. Name every swept key in "
                "hydra.sweep.subdir, or add ${hydra.job.num}."
            )
        for warning in warnings:
            print_line(self._errors, f"Warning: {warning}", "yellow")
        if len(jobs) < self._job_count:
            print_line(self._errors, f"Only {len(jobs)} of {self._job_count} jobs finished.", "red")
