"""The launching side of a sweep: a line per job while it runs, and the summary however it ends."""

import math
import threading
import uuid
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Any, ClassVar

from hydra.core.utils import JobReturn
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from sispipe.cli import exits
from sispipe.cli.mailbox import JobNews, Mailbox
from sispipe.output.console import STATUS_STYLES, new_console, print_line, print_table, progress_bar, shown_path
from sispipe.output.summary import BAD_INPUT, FAILED, SUMMARY_FILE, Summary
from sispipe.study.config.overrides import choices_of, parse
from sispipe.tracking.run_logging import log_folder
from sispipe.tracking.store import TrackingError

_POLL_SECONDS = 0.25


class SweepCallback(Callback):
    """Named in conf/config.yaml."""

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        if Sweep.active is not None:
            Sweep.active.begin(Path(config.hydra.sweep.dir).absolute(), _job_count(config))

    def on_job_end(self, config: DictConfig, job_return: JobReturn, **_: Any) -> None:
        # Hydra keeps these for every job until the sweep ends, which is most of a long sweep's memory.
        job_return.cfg = job_return.hydra_cfg = None


class Sweep:
    active: ClassVar["Sweep | None"] = None

    def __init__(self) -> None:
        self.key = uuid.uuid4().hex[:6]
        self.exit_code = exits.OK
        self._console, self._errors = new_console(), new_console(stderr=True)
        self._folder: Path | None = None
        self._ended = threading.Event()

    def __enter__(self) -> "Sweep":
        Sweep.active = self
        return self

    def begin(self, folder: Path, jobs: int) -> None:
        self._folder, self._jobs, self._mailbox = folder, jobs, Mailbox(folder, self.key)
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        Sweep.active = None
        if self._folder is None:
            return
        self._ended.set()
        self._watcher.join()
        if news := self._mailbox.read():
            self._summarise(self._folder, news)
        self._mailbox.remove()

    def _watch(self) -> None:
        told: set[int] = set()
        has_warned = False
        settled: set[int] = set()
        with progress_bar(self._console, "Jobs") as progress:
            is_last_look = False
            while not is_last_look:
                progress(len(told), self._jobs)
                is_last_look = self._ended.wait(_POLL_SECONDS)
                for news in self._mailbox.read(settled):
                    if news.row.job not in told:
                        told.add(news.row.job)
                        print_line(
                            self._console,
                            news.row.line(),
                            "" if news.row.status == "ok" else STATUS_STYLES.get(news.row.status, "red"),
                        )
                    if not news.is_tracking:
                        settled.add(news.row.job)
                    if news.tracking_problem and not has_warned:
                        has_warned = True
                        print_line(self._console, f"Warning: {news.tracking_problem}", "yellow")

    def _summarise(self, folder: Path, news: list[JobNews]) -> None:
        summary = Summary([entry.row for entry in news])
        summary.write_csv(folder)
        for entry in (entry for entry in news if entry.is_tracking):  # it was stopped, and may have left a run open
            with suppress(TrackingError):
                log_folder(Path(entry.row.folder))
        print_table(self._console, summary.jobs_table())
        print_table(self._console, summary.seeds_table())
        self._console.print()
        if any(row.wants_report for row in summary.rows):
            from sispipe.output.report import write_sweep_report  # Matplotlib is slow to import

            write_sweep_report(folder, summary)
        failed = [row for row in summary.rows if row.status in (BAD_INPUT, FAILED)]
        for message in dict.fromkeys(row.message for row in failed):
            jobs = ", ".join(f"#{row.job}" for row in failed if row.message == message)
            print_line(self._errors, f"Error in job {jobs}: {message}", "red")
        if problems := [entry.tracking_problem for entry in news if entry.tracking_problem]:
            print_line(
                self._errors, f"Warning: {len(problems)} of {len(news)} jobs are not in MLflow. {problems[0]}", "yellow"
            )
        if len(news) < self._jobs:
            print_line(self._errors, f"Only {len(news)} of {self._jobs} jobs finished.", "red")
        print_line(self._console, f"Files: {shown_path(folder / SUMMARY_FILE)}, and a folder for each job beside it")
        if len(news) < self._jobs or any(row.status == FAILED for row in failed):
            self.exit_code = exits.FAILURE
        elif failed:
            self.exit_code = exits.BAD_INPUT


def _job_count(config: DictConfig) -> int:
    """For Hydra's basic sweeper. Another may run any number of jobs."""
    settings: Any = OmegaConf.to_container(config.hydra, resolve=False)
    if not settings["sweeper"]["_target_"].endswith("BasicSweeper"):
        return 0
    given = [f"{key}={value}" for key, value in (settings["sweeper"]["params"] or {}).items()] + settings["overrides"][
        "task"
    ]
    overrides = {override.get_key_element(): override for override in map(parse, given)}
    return math.prod(len(choices_of(override)) for override in overrides.values())
