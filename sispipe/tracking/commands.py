"""The commands that sispipe tells the user to run. Each works as printed, and none holds a credential."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from sispipe.output.console import shown_path
from sispipe.output.credentials import without_credentials
from sispipe.study.config.run_schema import DEFAULT_EXPERIMENT
from sispipe.tracking.failures import DeletedExperimentError, LoginError, StoreError
from sispipe.tracking.run_logging import Logged
from sispipe.tracking.runs_view import runs_link
from sispipe.tracking.store import STORE_FOLDER, URI_VARIABLE, SchemaError, Store, TrackingError, shown_store
from sispipe.tracking.sweep_view import SweepView

RESTORE_OPTION = "--restore-experiment"


def where_to_see(logged: Logged) -> str:
    if logged.store.is_server:
        return f"logged to {runs_link(str(logged.store), logged.experiment_id)}"
    return f"logged to {shown_store(logged.store)}; `{_ui_command(logged)}` shows it"


def how_to_see_sweep(logged: Logged, view: SweepView) -> str:
    link = runs_link(str(logged.store), logged.experiment_id, view.key)
    return f"To see it in MLflow: {link if logged.store.is_server else _ui_command(logged, view.sweep_key)}"


def how_to_complete(folder: Path) -> str:
    return f"The files are kept. To log what MLflow lacks of them: {log_command([shown_path(folder)])}"


def _ui_command(logged: Logged, *arguments: str) -> str:
    store, words = logged.store, ["sispipe-ui", *arguments]
    if store.file is None or store != Store.chosen(None, Path(STORE_FOLDER)):
        words.append(f"--uri={store.shareable_uri}")
    if logged.experiment_name != DEFAULT_EXPERIMENT:
        words.append(f"--experiment={logged.experiment_name}")
    return shlex.join(words)


def how_to_log_later(error: TrackingError, folder: Path) -> str:
    """The command comes last, with nothing after it, so that it can be copied."""
    sentences = ["The files are kept."]
    if isinstance(error, StoreError) and error.store.has_credentials and not isinstance(error, LoginError):
        sentences.append(
            f"The credentials are not: sispipe-log takes them from {URI_VARIABLE} or the study file, or asks for them."
        )
    arguments = [shown_path(folder), *([RESTORE_OPTION] if isinstance(error, DeletedExperimentError) else [])]
    remedy = " ".join([*sentences, f"To log them later: {log_command(arguments)}"])
    return f"{error}\n{remedy}" if isinstance(error, SchemaError) else f"{error} {remedy}"


def log_command(arguments: Sequence[str]) -> str:
    return shlex.join(["sispipe-log", *map(without_credentials, arguments)])
