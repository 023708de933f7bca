"""The files of one run. They are enough to repeat it, and to log it to MLflow later."""

import re
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import get_type_hints

from sispipe.domain.hazard import Functions
from sispipe.domain.results.result import Progress, Result
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.table_source import CatalogSource
from sispipe.output.credentials import shareable_config, without_credentials
from sispipe.output.fault_tree import fault_tree_xml
from sispipe.output.fault_tree.joint import joint_fault_tree_xml
from sispipe.output.fault_tree.stages import KnownStages
from sispipe.output.progress import counting
from sispipe.output.user_text import safe_names
from sispipe.output.writing import csv_text, read_json, write_atomically, write_json, yaml_text

RESULT_FILE = "result.json"
CONFIG_FILE = "config.yaml"
RECORD_FILE = "run.json"
REPORT_FILE = "report.html"
WORKBOOK_FILE = "results.xlsx"
ERROR_FILE = "error.txt"
FAULT_TREE_FILE = "fault_tree.xml"
FAULT_TREE_FOLDER = "fault_trees"  # takes the place of that file where there are several functions

_NOT_IN_NAME = (
    "case=",
    "name=",
    "tracking",
    "report=",
    "hydra",
    "catalog.file=",
    "catalog.components=",
    "register.file=",
    "lopa.file=",
    "design=",
    "links=",
)
_OPTION_THAT_SPEAKS = re.compile(r"^(target|optimizer|model|architecture|validator)=(?!none)")
_MOST_NAME_CHARACTERS = 200
_MOST_FILE_NAME_BYTES = 200
_MOST_FUNCTIONS_INDENTED = 100


@dataclass(frozen=True)
class JobFailure:
    """It says why a job has no result, and where it asked to be logged, since it has no config.yaml to say so."""

    status: str
    message: str
    uri: str | None
    experiment: str


@dataclass(frozen=True)
class RunRecord:
    """A record holds what MLflow needs beside the result and the config, and no credentials."""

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
        copies = [_copy_name(key, source) for key, source in _tables_of(study).items()]
        files = [RESULT_FILE, CONFIG_FILE, *copies, REPORT_FILE, WORKBOOK_FILE, *fault_tree_files(study).values()]
        files += joint_fault_tree_files(study).values()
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
        """Raise ValueError, KeyError or TypeError if the file is damaged."""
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


def write_run(folder: Path, study: Study, result: Result, record: RunRecord, progress: Progress | None = None) -> None:
    """result.json comes last, so a folder that has it is whole."""
    _remove_earlier_results(folder)
    record.write(folder)
    config = shareable_config(study.config)
    for key, source in _tables_of(study).items():
        copy = _copy_name(key, source)
        write_atomically(folder / copy, source.content or csv_text(config[key]["components"]))
        if source.content is not None:
            config[key] = {**config[key], "file": copy}
    write_atomically(folder / CONFIG_FILE, f"# To repeat this run: sispipe {CONFIG_FILE}\n{yaml_text(config)}")
    for file, xml in _fault_trees(study, result, progress):
        (folder / file).parent.mkdir(exist_ok=True)
        write_atomically(folder / file, xml)
    write_json(folder / RESULT_FILE, result.to_dict(), is_large=len(study.functions) > _MOST_FUNCTIONS_INDENTED)


def fault_tree_files(study: Study) -> dict[str, str]:
    """Return each function's path within the run's folder."""
    if len(study.functions) == 1:
        return {study.function.name: FAULT_TREE_FILE}
    names = safe_names(function.name for function in study.functions)
    return {name: f"{FAULT_TREE_FOLDER}/{safe}.xml" for name, safe in names.items()}


def joint_fault_tree_files(study: Study) -> dict[Functions, str]:
    """Return the path for each set of several functions that a cause credits. No function's own has a plus sign."""
    safe = safe_names(function.name for function in study.functions)

    def stem(names: Functions) -> str:
        in_full = "+".join(safe[name] for name in names)
        if len(in_full.encode()) <= _MOST_FILE_NAME_BYTES:
            return in_full
        return "".join(f"+{number}" for number, name in enumerate(safe, start=1) if name in names)

    credited = (cause.functions for hazard in study.hazards for cause in hazard.causes)
    return {names: f"{FAULT_TREE_FOLDER}/{stem(names)}.xml" for names in credited if len(names) > 1}


def _tables_of(study: Study) -> dict[str, CatalogSource]:
    """Return the user's tables that the folder needs a copy of, by the config section whose `file` names each."""
    has_catalog = study.catalog.content is not None or study.config["catalog"]["components"]
    tables = {"register": study.register, "catalog": study.catalog if has_catalog else None, "lopa": study.lopa}
    return {key: source for key, source in tables.items() if source is not None}


def _copy_name(key: str, source: CatalogSource) -> str:
    suffix = Path(source.file_name or "").suffix.lower()
    return f"{key}{suffix if suffix in ('.tsv', '.txt', '.xlsx', '.xlsm') else '.csv'}"


def _fault_trees(study: Study, result: Result, progress: Progress | None) -> Iterator[tuple[str, str]]:
    """Yield the path and the XML for each function that has a design, and then for each set that a cause credits."""
    files, functions = fault_tree_files(study), {function.name: function for function in study.functions}
    results = result.functions or {study.function.name: result}
    designs = {name: own.chosen.design for name, own in results.items() if own.chosen}
    known: KnownStages = {}
    for name in counting(designs, progress):
        yield files[name], fault_tree_xml(study.of_function(functions[name]), designs[name], known)
    for names, file in counting(joint_fault_tree_files(study).items(), progress):
        if designs.keys() >= set(names):
            design = Design({stage: own for name in names for stage, own in designs[name].stages.items()})
            yield file, joint_fault_tree_xml(study, [functions[name] for name in names], design, known)


def _remove_earlier_results(folder: Path) -> None:
    """A folder named by hydra.run.dir may be used again. Of its fault trees, only those of the last run go."""
    for name in (RESULT_FILE, FAULT_TREE_FILE, REPORT_FILE, WORKBOOK_FILE):
        (folder / name).unlink(missing_ok=True)
    with suppress(OSError, ValueError, KeyError, TypeError):  # no earlier run, or the user's files are left
        earlier = set(RunRecord.read(folder).files)
        for tree in (folder / FAULT_TREE_FOLDER).iterdir():
            if f"{FAULT_TREE_FOLDER}/{tree.name}" in earlier:
                tree.unlink()
        (folder / FAULT_TREE_FOLDER).rmdir()
