"""What a run's folder gives MLflow: params, metrics, tags, datasets and artifacts, within what MLflow accepts."""

import hashlib
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml

from sispipe.domain.formatting import scientific
from sispipe.output.credentials import without_credentials
from sispipe.output.run_folder import CONFIG_FILE, RECORD_FILE, RESULT_FILE, JobFailure, RunRecord
from sispipe.output.sweep.plant_figures import plant_figures
from sispipe.output.user_text import safe_names
from sispipe.output.writing import read_json, read_yaml
from sispipe.tracking.description import DESCRIPTION_TAG, as_markdown, description_of
from sispipe.tracking.runs_view import RUN_KEY_TAG
from sispipe.tracking.store import TrackingError

_DIGEST_CHARACTERS = 12
_MOST_KEY_CHARACTERS = 240
_MOST_VALUE_CHARACTERS = 6000
_FIT_PER_RATE = 1e9
_PLANT_LISTS = ("functions", "architecture.stages", "architecture.subsystems", "design", "hazards")
_MOST_PARAMS_OF_A_LIST = 200
_FUNCTION_FIGURES = ("pfd_avg", "pfh", "sil", "margin", "spurious_trips_per_year")
_FIGURES = (
    "cost",
    "lifecycle_cost",
    "pfd_avg",
    "pfh",
    "rrf",
    "sil",
    "spurious_trips_per_year",
    "years_between_spurious_trips",
    "margin",
)


@dataclass(frozen=True)
class Dataset:
    name: str  # catalog or register
    digest: str
    artifact: str  # the run's copy of it


@dataclass(frozen=True)
class RunData:
    record: RunRecord
    uri: str | None  # the run's `tracking.uri`, without credentials
    experiment_name: str
    status: str  # the one that the run has in MLflow once it is logged whole
    ended_ms: int
    params: dict[str, str]
    metrics: list[tuple[str, float, int]]
    tags: dict[str, str]
    artifacts: list[Path]  # within the folder
    datasets: Sequence[Dataset] = ()

    @classmethod
    def read(cls, folder: Path) -> "RunData":
        """All is read before a store is touched, so that a damaged folder fails alone and leaves nothing there."""
        with damage_explained(RECORD_FILE):
            record = RunRecord.read(folder)
            # Only the files that the record names: the user may have chosen a folder that holds others.
            artifacts = [Path(name) for name in record.files if (folder / name).is_file()]
        if record.failure is not None:
            return cls._of_failure(record, record.failure, artifacts)
        with damage_explained(RESULT_FILE):
            result = read_json(folder / RESULT_FILE)
            outcome = {"status": result["status"], "verdict": (result["validation"] or {}).get("verdict")}
            outcome["provisional"] = {True: "true", False: "false"}.get(result.get("provisional"))  # since 1.2.0
            tags = _tags_of(record, outcome | {DESCRIPTION_TAG: description_of(result)})
            params = {
                "best_architecture": result["architecture"] or "none",
                "catalog_sha256": result["provenance"]["catalog_sha256"],
            }
            metrics = _metrics_of(result)
            ended_ms = record.started_ms + round(result["timings"]["total_seconds"] * 1000)
        with damage_explained(CONFIG_FILE):
            config = read_yaml(folder / CONFIG_FILE)
            params = as_params(params | _settings_of(config, record.overrides))
            uri, experiment = config["tracking"]["uri"], config["tracking"]["experiment"]
            uri = uri and without_credentials(uri)
            datasets = [_dataset(folder, file, config) for file in artifacts if _is_a_table(file)]
        return cls(record, uri, experiment, "FINISHED", ended_ms, params, metrics, tags, artifacts, datasets)

    @classmethod
    def _of_failure(cls, record: RunRecord, failure: JobFailure, artifacts: list[Path]) -> "RunData":
        """There is no checked config, so the overrides stand in for it."""
        pairs = (override.partition("=") for override in record.overrides)
        params = as_params({"overrides": " ".join(record.overrides)} | {key: value for key, _, value in pairs})
        message = failure.message[:_MOST_VALUE_CHARACTERS]
        description = as_markdown(message)[:_MOST_VALUE_CHARACTERS]
        tags = _tags_of(record, {"status": failure.status, "message": message, DESCRIPTION_TAG: description})
        return cls(record, failure.uri, failure.experiment, "FAILED", record.started_ms, params, [], tags, artifacts)


@contextmanager
def damage_explained(file_name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, yaml.YAMLError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).partition("\n")[0]
        cause = f"it lacks {cause}" if isinstance(error, KeyError) else cause
        raise TrackingError(f"{file_name} cannot be read: {cause}. Restore the file, or repeat the run.") from None


def _is_a_table(file: Path) -> bool:
    return file.with_suffix("").as_posix() in ("catalog", "register", "lopa")


def _dataset(folder: Path, file: Path, config: Mapping[str, Any]) -> Dataset:
    """Two sheets of one workbook are two datasets."""
    sheet = str(config[file.stem].get("sheet") or "")
    digest = hashlib.sha256((folder / file).read_bytes() + sheet.encode(errors="replace")).hexdigest()
    return Dataset(file.stem, digest[:_DIGEST_CHARACTERS], file.name)


def _settings_of(config: Mapping[str, Any], overrides: Sequence[str]) -> dict[str, Any]:
    """Return the settings by dotted key. A catalog's rows are only counted, since they are among the artifacts."""
    rows = config["catalog"]["components"]
    config = {**config, "catalog": {**config["catalog"], "components": f"{len(rows)} rows" if rows else None}}
    settings = dict(_flattened(config, ""))
    if not (config.get("functions") or config.get("hazards") or (config.get("register") or {}).get("file")):
        return settings
    # So are the long lists of a plant, but for the settings that the command line gave, which a sweep compares.
    overridden = {override.partition("=")[0].lstrip("+") for override in overrides}
    for section in _PLANT_LISTS:
        keys = [key for key in settings if key.startswith(f"{section}.")]
        if len(keys) > _MOST_PARAMS_OF_A_LIST:
            for key in set(keys) - overridden:
                del settings[key]
            settings[section] = f"{len(reduce(getitem, section.split('.'), config))} entries"
    return settings


def as_params(params: Mapping[str, Any]) -> dict[str, str]:
    texts = {
        key: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False) for key, value in params.items()
    }
    return {key: text[:_MOST_VALUE_CHARACTERS] for key, text in _with_valid_keys(texts).items()}


def _metrics_of(result: Mapping[str, Any]) -> list[tuple[str, float, int]]:
    """Return each key, value and step. The logarithms and FIT are there because the UI's charts show 5e-8 as 0.00.

    Its table shows 17 digits and cuts off the exponent first, so three figures are also logged rounded.
    """
    validation = result["validation"] or {}
    rate = validation.get("lambda_eq_per_hour")
    to_round = {"PFDavg": result["pfd_avg"], "PFH_per_h": result["pfh"], "λeq_per_h": rate}
    figures = {
        **{name: float(scientific(value)) for name, value in to_round.items() if value is not None},
        **{name: result[name] for name in _FIGURES},
        **{f"log10_{name}": math.log10(result[name]) for name in ("pfd_avg", "pfh") if result[name]},
        "lambda_eq_per_hour": rate,
        "lambda_eq_fit": rate and rate * _FIT_PER_RATE,
        **{f"validation.{name}": validation.get(name) for name in ("pfd_avg", "pfh", "reliability")},
        **{f"resources.{name}": value for name, value in (result["resources"] or {}).items()},
        "proven_optimal": result["proven_optimal"],
        **{name: result.get(name) for name in ("bound", "gap")},
        "front_size": len(result["front"]) or None,
        "optimize_seconds": result["timings"]["optimize_seconds"],
    }
    functions, hazards = result.get("functions") or {}, result.get("hazards") or {}
    figures = _with_valid_keys(figures) | _of_functions(functions, hazards) | _of_hazards(hazards)
    metrics = [(key, value, 0) for key, value in figures.items()]
    for generation in result["history"]:
        metrics += [(key, value, generation["generation"]) for key, value in generation.items() if key != "generation"]
    return [(key, float(value), step) for key, value, step in metrics if value is not None]


def _of_functions(functions: Mapping[str, Any], hazards: Mapping[str, Any]) -> dict[str, float | None]:
    """A key such as `pfd_avg/SIF-101` ends with the name that the function's fault tree has."""
    if not functions:
        return {}
    margins = (hazard["margin"] for hazard in hazards.values())
    figures: dict[str, float | None] = {
        "functions": len(functions),
        "functions_met": sum(function["status"] == "ok" for function in functions.values()),
        **plant_figures(lambda figure: (function[figure] for function in functions.values()), margins),
    }
    for name, safe in safe_names(functions).items():
        function = functions[name]
        figures |= {f"{figure}/{safe}": function[figure] for figure in _FUNCTION_FIGURES}
        figures[f"lambda_eq_per_hour/{safe}"] = (function["validation"] or {}).get("lambda_eq_per_hour")
    return figures


def _of_hazards(hazards: Mapping[str, Any]) -> dict[str, float | None]:
    """A hazard may have the name of a function, so its margin has a key of its own."""
    if not hazards:
        return {}
    figures: dict[str, float | None] = {
        "hazards": len(hazards),
        "hazards_met": sum(hazard["status"] == "ok" for hazard in hazards.values()),
    }
    for name, safe in safe_names(hazards).items():
        figures[f"frequency_per_year/{safe}"] = hazards[name]["frequency_per_year"]
        figures[f"hazard_margin/{safe}"] = hazards[name]["margin"]
    return figures


def _tags_of(record: RunRecord, outcome: Mapping[str, str | None]) -> dict[str, str]:
    tags = {"case": record.case, "sweep": record.sweep, RUN_KEY_TAG: record.key, **outcome}
    return {key: value for key, value in tags.items() if value is not None}


def _flattened(config: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _with_valid_keys(values: Mapping[str, Any]) -> dict[str, Any]:
    """MLflow refuses most punctuation, and a key that could be taken for a parent folder."""
    valid: dict[str, Any] = {}
    for key, value in values.items():
        plain = re.sub(r"[^\w .-]|^\.|^$", "_", key)[:_MOST_KEY_CHARACTERS]
        valid[f"{plain}_{len(valid)}" if plain in valid else plain] = value
    return valid
