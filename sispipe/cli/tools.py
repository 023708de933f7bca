"""The small commands: sispipe-init, sispipe-log and sispipe-ui."""

import argparse
import getpass
import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from sispipe.cli.exits import BAD_INPUT, FAILURE, OK, command
from sispipe.domain.errors import InputError
from sispipe.domain.formatting import joined
from sispipe.output.console import shown_path
from sispipe.output.credentials import with_login
from sispipe.output.run_folder import ERROR_FILE, RECORD_FILE, RESULT_FILE
from sispipe.output.sweep.record import SWEEP_FILE, SweepRecord
from sispipe.output.user_text import printable
from sispipe.study.config.packaged import EXAMPLES_DIR
from sispipe.study.config.run_schema import DEFAULT_EXPERIMENT
from sispipe.tracking.commands import RESTORE_OPTION, how_to_see_sweep, log_command
from sispipe.tracking.failures import DeletedExperimentError, LoginError, StoreError, failures_explained
from sispipe.tracking.run_data import damage_explained
from sispipe.tracking.run_logging import Logged, Outcome, log_folder
from sispipe.tracking.store import STORE_FOLDER, Store, TrackingError, shown_store
from sispipe.tracking.sweep_logging import log_sweep
from sispipe.tracking.sweep_view import sweep_views
from sispipe.tracking.ui import ServedExperiment, experiment_on, experiment_on_server, free_port, serving

_EXAMPLE_FILES = ("plant.yaml", "parts.csv")
_PLANT_FILES = ("separator.yaml", "functions.csv", "devices.csv", "hazards.yaml", "lopa.csv")
_MOST_OFFERED_SWEEPS = 5


@command
def init_main() -> int:
    parser = argparse.ArgumentParser(
        prog="sispipe-init", description="Write an example study and its catalog into this folder."
    )
    parser.add_argument(
        "--plant", action="store_true", help="a plant of several functions, with its register and its LOPA"
    )
    files = _PLANT_FILES if parser.parse_args().plant else _EXAMPLE_FILES
    if present := [name for name in files if os.path.lexists(name)]:
        raise InputError(
            f"This folder already has {joined(present)}, so nothing was written. Use an empty folder, or rename "
            "what is there."
        )
    for name in files:
        with open(name, "xb") as file:
            file.write((EXAMPLES_DIR / name).read_bytes())
    commands = " or ".join(f"sispipe {name}" for name in files if name.endswith(".yaml"))
    print(f"Wrote {joined(files)}. Run them with: {commands}")
    return OK


@command
def log_main() -> int:
    options = _log_options()
    log = partial(
        log_folder,
        experiment_name=options.experiment,
        restore_experiment=options.restore_experiment,
        include_deleted=options.include_deleted,
    )
    code, logins = OK, _Logins()
    for folder in options.folders:
        if not (runs := _runs_below(folder)):
            _print_error(
                f"{folder} holds no finished run. Give a folder that a run or a sweep wrote under {STORE_FOLDER}/."
            )
            code = BAD_INPUT
        logged_runs = {}
        for run in runs:
            try:
                logged = logged_runs[run] = logins.attempt(partial(log, run), options.uri)
                print(f"{shown_path(run)}: {logged.outcome.value} {logged.store}")
            except TrackingError as error:
                is_deleted = isinstance(error, DeletedExperimentError)
                remedy = f" To restore it: {_restoring_command(run, options)}" if is_deleted else ""
                _print_error(f"{shown_path(run)}: {error}{remedy}")
                code = code or FAILURE
        for file in sorted(folder.absolute().rglob(SWEEP_FILE)):
            code = max(code, _log_sweep(file.parent, logged_runs))
    return code


def _log_sweep(folder: Path, logged_runs: Mapping[Path, Logged]) -> int:
    """Log the sweep to each experiment that has some of its runs."""
    own = (logged for run, logged in logged_runs.items() if run.is_relative_to(folder))
    kept = (logged for logged in own if logged.outcome is not Outcome.DELETED)
    try:
        for logged in {(logged.store, logged.experiment_id): logged for logged in kept}.values():
            if view := log_sweep(folder, logged):
                print(f"{shown_path(folder)}: a sweep. {how_to_see_sweep(logged, view)}")
    except TrackingError as error:
        _print_error(f"{shown_path(folder)}: {error}")
        return FAILURE
    return OK


def _log_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="sispipe-log", description="Log runs to MLflow. Those already there, or deleted there, are left alone."
    )
    parser.add_argument(
        "folders", nargs="+", type=Path, metavar="FOLDER", help="a run, a sweep, or any folder above them"
    )
    parser.add_argument("--uri", help="the tracking URI, in place of each run's own")
    parser.add_argument("--experiment", help="the experiment, in place of each run's own")
    parser.add_argument(RESTORE_OPTION, action="store_true", help="restore a deleted experiment, with all its runs")
    parser.add_argument("--include-deleted", action="store_true", help="log deleted runs again, as new ones")
    return parser.parse_args()


def _runs_below(folder: Path) -> list[Path]:
    """A run that was stopped before it had a result or an error has nothing to log."""
    recorded = (file.parent for file in folder.absolute().rglob(RECORD_FILE))
    return sorted(run for run in recorded if (run / RESULT_FILE).exists() or (run / ERROR_FILE).exists())


def _restoring_command(run: Path, options: argparse.Namespace) -> str:
    """It covers one run, so that no other deleted experiment comes back with this one."""
    given = [f"--{name}={value}" for name in ("uri", "experiment") if (value := getattr(options, name))]
    return log_command([shown_path(run), *given, RESTORE_OPTION])


def _print_error(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)


class _Logins:
    """It asks on the terminal for credentials, once for each server that wants them, and keeps them only in memory."""

    def __init__(self) -> None:
        self._uris: dict[Store, str] = {}

    def attempt(self, log: Callable[[str | None], Logged], uri: str | None) -> Logged:
        try:
            return log(uri)
        except LoginError as error:
            if not (sys.stdin and sys.stdin.isatty()):
                raise
            store, refusal = error.store, error
        if store not in self._uris:
            try:
                user = input(f"User name for {store}: ")
                self._uris[store] = with_login(store.uri, user, getpass.getpass("Password: "))
            except EOFError:
                raise refusal from None
        return log(self._uris[store])


@command
def ui_main() -> int:
    parser = argparse.ArgumentParser(
        prog="sispipe-ui", description="Serve the MLflow UI for this folder's runs, on this machine only."
    )
    parser.add_argument("sweep", nargs="?", metavar="SWEEP", help="the key that a sweep ended with, or its folder")
    parser.add_argument("--port", type=int, help="by default 5000, or any free port if that is taken")
    parser.add_argument("--uri", help="another store; for a tracking server, only the link is printed")
    parser.add_argument("--experiment", default=DEFAULT_EXPERIMENT, help="the one that the link opens")
    options = parser.parse_args()
    sweep_key = options.sweep and _sweep_key(options.sweep)
    store = Store.chosen(options.uri, Path(STORE_FOLDER))
    if store.is_server:
        print(_links(experiment_on_server(store, options.experiment), sweep_key))
        return OK
    if store.file is not None and not store.file.exists():
        raise InputError(
            f"There is no store {store} yet. Run `sispipe` in this folder first, or name a store with --uri."
        )
    store.check_schema()
    port = free_port(options.port)
    try:
        with failures_explained(store):
            store.adopt_new_place()
    except StoreError as error:  # a read-only store can still show its figures
        print(f"Warning: {error} If the store was moved, its runs may list no artifacts.", file=sys.stderr)
    print(f"Starting the MLflow UI on {shown_store(store)} ...", flush=True)
    with suppress(KeyboardInterrupt), serving(store, port) as server:
        print(f"{_links(experiment_on(port, options.experiment), sweep_key)}\nStop it with Ctrl-C.", flush=True)
        return OK if server.wait() <= 0 else FAILURE
    return OK


def _sweep_key(given: str) -> str:
    if not os.path.isfile(Path(given, SWEEP_FILE)):
        return given
    with damage_explained(SWEEP_FILE):
        return SweepRecord.read(Path(given)).key


def _links(experiment: ServedExperiment, sweep_key: str | None) -> str:
    views = sweep_views(experiment.tags)
    if sweep_key:
        for view in (view for view in views if view.sweep_key == sweep_key):
            return f"Sweep of {printable(view.title)}: {experiment.link(view)}"
        raise InputError(
            f"The experiment has no sweep {sweep_key}. `sispipe-ui` alone lists the latest, --experiment and --uri "
            "look elsewhere, and `sispipe-log FOLDER` adds one that MLflow missed."
        )
    lines = [f"Runs: {experiment.link()}", *["Latest sweeps:"] * bool(views)]
    for view in views[:_MOST_OFFERED_SWEEPS]:
        started = time.strftime("%Y-%m-%d %H:%M", time.localtime(view.started_ms / 1000))
        lines += [f"  {view.sweep_key}  {started}  {printable(view.title)}", f"    {experiment.link(view)}"]
    return "\n".join(lines)
