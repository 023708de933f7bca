"""The files of one run. They are enough to repeat it, and to log it to MLflow later."""

import re
import time
import uuid
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from sispipe.domain.result import Result
from sispipe.domain.study import Study
from sispipe.output.credentials import shareable_config, without_credentials
from sispipe.output.fault_tree import fault_tree_xml
from sispipe.output.writing import csv_text, read_json, write_atomically, write_json, yaml_text

RESULT_FILE = "result.json"
CONFIG_FILE = "config.yaml"
RECORD_FILE = "run.json"
REPORT_FILE = "report.html"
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
class RunRecord:
    """What MLflow needs beside the result and the config."""

    name: str
    case: str
    overrides: Sequence[str]
    sweep: str | None
    store_folder: str  # where the default store of this run lies
    files: Sequence[str]  # the run's own, should its folder hold others
    key: str = field(default_factory=lambda: uuid.uuid4().hex)  # finds the run in a store again
    started_ms: int = field(default_factory=lambda: int(time.time() * 1000))
    format: int = 1

    @classmethod
    def of(cls, study: Study, overrides: Sequence[str], sweep: str | None, store_folder: Path) -> "RunRecord":
        overrides = [without_credentials(override) for override in overrides]
        named = (override for override in overrides if not override.startswith(_NOT_IN_NAME))
        name = " ".join([study.name, *(_OPTION_THAT_SPEAKS.sub("", override) for override in named)])
        files = [RESULT_FILE, CONFIG_FILE, _catalog_copy(study), FAULT_TREE_FILE, REPORT_FILE]
        return cls(name[:_MOST_NAME_CHARACTERS], study.case or study.name, overrides, sweep, str(store_folder), files)

    @classmethod
    def read(cls, folder: Path) -> "RunRecord":
        return cls(**read_json(folder / RECORD_FILE))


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
    write_json(folder / RECORD_FILE, asdict(record))
    write_json(folder / RESULT_FILE, result.to_dict())


def _catalog_copy(study: Study) -> str:
    suffix = Path(study.catalog.file_name or "").suffix.lower()
    return f"catalog{suffix if suffix in ('.tsv', '.txt', '.xlsx', '.xlsm') else '.csv'}"
