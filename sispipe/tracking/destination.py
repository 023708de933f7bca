"""Which store a run's folder belongs to, wherever the folder is now. A copy never belongs to its original's store."""

import os
import re
from contextlib import suppress
from pathlib import Path

from sispipe.domain.errors import InputError
from sispipe.output.credentials import without_credentials
from sispipe.output.run_folder import RunRecord
from sispipe.study.config.yaml_file import read_yaml
from sispipe.tracking.store import STORE_FOLDER, URI_VARIABLE, Store, holds_default_store, sqlite_file_of

# Where conf/config.yaml puts a run, or a job of a sweep, below outputs/.
_USUAL_PLACE = re.compile(r"(?P<outputs>.*/)\d{4}-\d\d-\d\d/\d\d-\d\d-\d\d-\d{6}(-sweep/\d+)?")


def store_of(folder: Path, record: RunRecord, saved_uri: str | None) -> Store:
    """`saved_uri` is the run's `tracking.uri` as its folder keeps it, without credentials."""
    outputs = _outputs_of(folder, record)
    uri = saved_uri or (None if os.environ.get(URI_VARIABLE) else record.environment_uri)
    if not uri:
        return Store.chosen(None, outputs)
    if (file := sqlite_file_of(uri)) is not None:
        return Store(_followed(file, Path(record.store_folder), outputs))
    store = Store.chosen(uri, outputs)
    return store if store.has_credentials else Store.chosen(_with_credentials_of_study(uri, record.study_file), outputs)


def _outputs_of(folder: Path, record: RunRecord) -> Path:
    """Find the folder that now is what outputs/ was to the run. It may have another name, and no store yet."""
    recorded = Path(record.store_folder)
    if record.folder is not None and Path(record.folder) == folder.resolve():
        return recorded
    folder = Path(os.path.abspath(folder))
    for parent in folder.parents:
        if parent == recorded or holds_default_store(parent):
            return parent
    if usual := _USUAL_PLACE.fullmatch(folder.as_posix()):
        return Path(usual["outputs"])
    for parent in folder.parents:  # the user chose the run's folder, with hydra.run.dir or hydra.sweep.dir
        if parent.name == STORE_FOLDER:
            return parent
        if parent == recorded.parent or holds_default_store(parent / STORE_FOLDER):
            return parent / STORE_FOLDER
    may_be_unmoved = record.folder is None and os.path.isdir(recorded)  # 1.0.0 did not record where it wrote a run
    return recorded if may_be_unmoved else Path(STORE_FOLDER).absolute()


def _followed(file: Path, old_outputs: Path, new_outputs: Path) -> Path:
    """Find an SQLite file that the run named. One in outputs/ or in the project may have moved with it."""
    old_project, new_project = old_outputs.parent, new_outputs.parent
    file = Path(os.path.normpath(old_project / file))
    if file.is_relative_to(old_outputs):
        return new_outputs / file.relative_to(old_outputs)
    if not file.is_relative_to(old_project):
        return file
    moved = new_project / file.relative_to(old_project)
    return moved if os.path.exists(moved) or not os.path.exists(file) else file


def _with_credentials_of_study(uri: str, study_file: str | None) -> str:
    """sispipe saves no credentials, but the user's study file may still hold them."""
    if study_file is not None:
        with suppress(InputError, LookupError, TypeError):
            written = read_yaml(Path(study_file))["tracking"]["uri"]
            if without_credentials(written) == uri:
                return str(written)
    return uri
