"""The files of one run. They are enough to repeat it, and to log it to MLflow later."""

import re
import time
import uuid
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import get_type_hints

from sispipe.domain.result import Result
from sispipe.domain.study import Study
from sispipe.output.credentials import shareable_config, without_credentials
from sispipe.output.fault_tree import fault_tree_xml
from sispipe.output.writing import csv_text, read_json, write_atomically, write_json, yaml_text

RESULT_FILE = "result.json"
CONFIG_FILE = "config.yaml"
RECORD_FILE = "run.json"
REPORT_FILE = "report.html"
ERROR_FILE = "error.txt"
FAULT_TREE_FILE = "fault_tree.xml"

_NOT_IN_NAME = (
    "case=",
    "name=",
    "tracking",
    "report=",
    "hydra",
    "catalog.file=",
    "catalog.components=",
    "design=",
    "links=",
)
_OPTION_THAT_SPEAKS = re.compile(r"^(target|optimizer|model|architecture|validator)=(?!none)")
_MOST_NAME_CHARACTERS = 200


@dataclass(frozen=True)
class JobFailure:
    """Why a job has no result, and where it asked to be logged, since it has no config.yaml to say so."""

    status: str
    message: str
    uri: str | None
    experiment: str


@dataclass(frozen=True)
class RunRecord:
    """What MLflow needs beside the result and the config. It holds no credentials."""

    name: str
    case: str
    overrides: Sequence[str]
    sweep: str | None
    store_folder: str  # where the default store of this run lay when it was written
    files: Sequence[str]  # the run's own, should its folder hold others
    key: str = field(default_factory=lambda: uuid.uuid4().hex)  # finds the run in a store again
    started_ms: int = field(default_factory=lambda: int(time.time() * 1000))
    format: int = 1
    # A record of 1.0.0 has none of the following.
    folder: str | None = None  # where the run was written, which tells whether it has moved since
    study_file: str | None = None
    environment_uri: str | None = None  # the store that MLFLOW_TRACKING_URI named
    failure: JobFailure | None = None

    @classmethod
    def of(cls, study: Study, overrides: Sequence[str], sweep: str | None, store_folder: Path) -> "RunRecord":
        overrides = [without_credentials(override) for override in overrides]
        files = [RESULT_FILE, CONFIG_FILE, _catalog_copy(study), FAULT_TREE_FILE, REPORT_FILE]
        name = _run_name(study.name, overrides)
        return cls(name, study.case or study.name, overrides, sweep, str(store_folder), files)

    @classmethod
    def of_failure(
        cls, failure: JobFailure, case: str, overrides: Sequence[str], sweep: str, store_folder: Path
    ) -> "RunRecord":
        overrides = [without_credentials(override) for override in overrides]
        return cls(_run_name(case, overrides), case, overrides, sweep, str(store_folder), [ERROR_FILE], failure=failure)

    @classmethod
    def read(cls, folder: Path) -> "RunRecord":
        """Raises ValueError, KeyError or TypeError if the file is damaged."""
        saved = read_json(folder / RECORD_FILE)
        if saved["format"] != cls.format:
            raise ValueError(f"its format is {saved['format']}, which needs a later version of sispipe")
        known = {entry.name: saved.get(entry.name) for entry in fields(cls)}
        for name, kind in get_type_hints(cls).items():
            if kind in (str, int, str | None) and not isinstance(known[name], kind):
                raise ValueError(f"its {name} is missing or not valid")
        known["failure"] = saved.get("failure") and JobFailure(**saved["failure"])
        return cls(**known)

    def write(self, folder: Path) -> None:
        write_json(folder / RECORD_FILE, asdict(self))


def _run_name(study_name: str, overrides: Sequence[str]) -> str:
    named = (override for override in overrides if not override.startswith(_NOT_IN_NAME))
    name = " ".join([study_name, *(_OPTION_THAT_SPEAKS.sub("", override) for override in named)])
    return name[:_MOST_NAME_CHARACTERS]


def write_run(folder: Path, study: Study, result: Result, record: RunRecord) -> None:
    """result.json comes last, so a folder that has it is whole."""
    config = shareable_config(study.config)
    copy = _catalog_copy(study)
    write_atomically(folder / copy, study.catalog.content or csv_text(config["catalog"]["components"]))
    if study.catalog.content is not None:
        config["catalog"] = {**config["catalog"], "file": copy}
    write_atomically(folder / CONFIG_FILE, f"# To repeat this run: sispipe {CONFIG_FILE}\n{yaml_text(config)}")
    for earlier in (FAULT_TREE_FILE, REPORT_FILE):  # a folder named by hydra.run.dir may be used again
        (folder / earlier).unlink(missing_ok=True)
    if result.chosen is not None:
        write_atomically(folder / FAULT_TREE_FILE, fault_tree_xml(study, result.chosen.design))
    record.write(folder)
    write_json(folder / RESULT_FILE, result.to_dict())


def _catalog_copy(study: Study) -> str:
    suffix = Path(study.catalog.file_name or "").suffix.lower()
    return f"catalog{suffix if suffix in ('.tsv', '.txt', '.xlsx', '.xlsm') else '.csv'}"
