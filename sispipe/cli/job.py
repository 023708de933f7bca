"""One job: solve, write the files, tell the user, and only then track."""

import traceback
from contextlib import chdir, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from sispipe.cli.exits import EXIT_CODES
from sispipe.cli.mailbox import JobNews, Mailbox
from sispipe.domain.errors import InputError
from sispipe.domain.result import Progress, Result
from sispipe.domain.study import Study
from sispipe.output.console import new_console, print_line, print_result, progress_bar, shown_path
from sispipe.output.credentials import without_credentials
from sispipe.output.run_folder import RunRecord, write_run
from sispipe.output.summary import BAD_INPUT, FAILED, JobRow
from sispipe.pipeline import run_study
from sispipe.study import study_from_layers
from sispipe.study.config.composition import chosen_case, layers_of
from sispipe.study.config.overrides import as_typed
from sispipe.tracking.logging import log_folder, log_later_command
from sispipe.tracking.store import STORE_FOLDER, Store, TrackingError, shown_store

_ERROR_FILE = "error.txt"


@dataclass(frozen=True)
class Job:
    composed: DictConfig
    study_file: Path | None
    home: Path  # where the command was given; a launcher's worker may start elsewhere
    folder: Path
    overrides: list[str]

    @classmethod
    def current(cls, composed: DictConfig, study_file: Path | None, home: Path) -> "Job":
        settings = HydraConfig.get()
        given = OmegaConf.to_container(settings.overrides.task, resolve=False)
        overrides = [as_typed(str(override)) for override in given or () if not str(override).startswith("~case")]
        return cls(composed, study_file, home, Path(settings.runtime.output_dir), overrides)

    def solve(self, sweep: str | None, progress: Progress | None = None) -> tuple[Study, Result]:
        with chdir(self.home):
            study = study_from_layers(layers_of(self.composed, self.study_file, chosen_case(self.overrides)))
        record = RunRecord.of(study, self.overrides, sweep, self.home / STORE_FOLDER)
        result = run_study(study, progress)
        write_run(self.folder, study, result, record)
        return study, result

    def report(self, study: Study, result: Result) -> None:
        if study.report:
            from sispipe.output.report import write_run_report  # Matplotlib is slow to import

            write_run_report(self.folder, study, result)

    def track(self, study: Study) -> Store:
        with chdir(self.home):
            return log_folder(self.folder, study.tracking.uri, is_new=True)[0]


def run_alone(job: Job) -> int:
    console = new_console()
    try:
        with progress_bar(console, "Searching") as progress:
            study, result = job.solve(None, progress)
    except (InputError, KeyboardInterrupt):
        _remove_if_empty(job.folder, job.home)
        raise
    print_result(console, study, result, job.folder)
    job.report(study, result)
    if study.tracking.kind != "none":
        try:
            store = job.track(study)
            print_line(console, f"MLflow: logged to {shown_store(store)}; `sispipe-ui` shows it")
        except TrackingError as error:
            print_line(new_console(stderr=True), f"Warning: {_tracking_problem(error, job.folder, study)}", "yellow")
    return EXIT_CODES[result.status]


def run_in_sweep(job: Job, sweep_key: str) -> None:
    """No error leaves the job, or Hydra would give up the jobs after it."""
    settings = HydraConfig.get()
    number, sweep_folder = int(settings.job.num), job.home / settings.sweep.dir
    mailbox = Mailbox(sweep_folder, sweep_key)
    try:
        study, result = job.solve(f"{sweep_folder.parent.name} {sweep_folder.name.removesuffix('-sweep')} {sweep_key}")
        job.report(study, result)
    except Exception as error:
        is_input = isinstance(error, InputError)
        message = without_credentials(str(error) if is_input else f"{type(error).__name__}: {error}")
        with suppress(OSError):
            (job.folder / _ERROR_FILE).write_text(
                message + "\n" if is_input else traceback.format_exc(), encoding="utf-8"
            )
        mailbox.post(
            JobNews(JobRow(number, job.overrides, BAD_INPUT if is_input else FAILED, message, str(job.folder)))
        )
        return
    news = JobNews(
        JobRow.of(number, job.overrides, job.folder, study, result), is_tracking=study.tracking.kind != "none"
    )
    mailbox.post(news)
    if news.is_tracking:
        try:
            job.track(study)
        except TrackingError as error:
            news = replace(news, tracking_problem=_tracking_problem(error, sweep_folder, study))
        mailbox.post(replace(news, is_tracking=False))


def _tracking_problem(error: TrackingError, folder: Path, study: Study) -> str:
    return f"{error} The files are kept. To log them later: {log_later_command(shown_path(folder), study.tracking.uri)}"


def _remove_if_empty(folder: Path, home: Path) -> None:
    with suppress(OSError):
        for empty in (folder, *folder.parents):
            if home not in empty.parents:
                break
            empty.rmdir()
