"""The small commands: sispipe-init, sispipe-log and sispipe-ui."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path

from sispipe.cli.exits import FAILURE, OK, command
from sispipe.domain.errors import InputError
from sispipe.domain.settings import TrackingSettings
from sispipe.output.console import shown_path
from sispipe.output.run_folder import RECORD_FILE, RESULT_FILE
from sispipe.study.config.packaged import EXAMPLES_DIR
from sispipe.tracking.logging import log_folder, open_experiment
from sispipe.tracking.runs_view import runs_link
from sispipe.tracking.store import STORE_FOLDER, Store, TrackingError, shown_store
from sispipe.tracking.ui import free_port, link_on, serving

_EXAMPLE_FILES = ("plant.yaml", "parts.csv")


@command
def init_main() -> int:
    argparse.ArgumentParser(
        prog="sispipe-init", description="Write an example study and its catalog into this folder."
    ).parse_args()
    if present := [name for name in _EXAMPLE_FILES if os.path.lexists(name)]:
        raise InputError(
            f"This folder already has {' and '.join(present)}, so nothing was written. Use an empty folder, or rename "
            "what is there."
        )
    for name in _EXAMPLE_FILES:
        with open(name, "xb") as file:
            file.write((EXAMPLES_DIR / name).read_bytes())
    print(f"Wrote {' and '.join(_EXAMPLE_FILES)}. Run them with: sispipe {_EXAMPLE_FILES[0]}")
    return OK


@command
def log_main() -> int:
    parser = argparse.ArgumentParser(
        prog="sispipe-log", description="Log runs to MLflow. Those already there are left alone."
    )
    parser.add_argument(
        "folders", nargs="+", type=Path, metavar="FOLDER", help="a run, a sweep, or any folder above them"
    )
    parser.add_argument("--uri", help="the tracking URI, in place of each run's own")
    parser.add_argument("--experiment", help="the experiment, in place of each run's own")
    options = parser.parse_args()
    runs: list[Path] = []
    for folder in options.folders:
        found = sorted(
            file.parent for file in folder.absolute().rglob(RECORD_FILE) if file.with_name(RESULT_FILE).exists()
        )
        if not found:
            raise InputError(
                f"{folder} holds no finished run. Give a folder that a run or a sweep wrote under {STORE_FOLDER}/."
            )
        runs += found
    code = OK
    for run in runs:
        try:
            store, was_missing = log_folder(run, options.uri, options.experiment)
            print(f"{shown_path(run)}: {'logged to' if was_missing else 'already in'} {store}")
        except TrackingError as error:
            print(f"Error: {shown_path(run)}: {error}", file=sys.stderr)
            code = FAILURE
    return code


@command
def ui_main() -> int:
    parser = argparse.ArgumentParser(
        prog="sispipe-ui", description="Serve the MLflow UI for this folder's runs, on this machine only."
    )
    parser.add_argument("--port", type=int, help="by default 5000, or any free port if that is taken")
    parser.add_argument("--uri", help="another store; for a tracking server, only the link is printed")
    parser.add_argument("--experiment", default=TrackingSettings.experiment, help="the one that the link opens")
    options = parser.parse_args()
    store = Store.chosen(options.uri, Path(STORE_FOLDER))
    if store.is_server:
        print(f"Runs: {runs_link(str(store), open_experiment(store, options.experiment))}")
        return OK
    if store.file is not None and not store.file.exists():
        raise InputError(
            f"There is no store {store} yet. Run `sispipe` in this folder first, or name a store with --uri."
        )
    port = free_port(options.port)
    print(f"Starting the MLflow UI on {shown_store(store)} ...", flush=True)
    with suppress(KeyboardInterrupt), serving(store, port) as server:
        print(f"Runs: {link_on(port, options.experiment)}\nStop it with Ctrl-C.", flush=True)
        return OK if server.wait() <= 0 else FAILURE
    return OK
