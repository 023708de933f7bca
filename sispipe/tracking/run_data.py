"""A run's params, metrics and tags, within what MLflow accepts."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from sispipe.output.run_folder import RunRecord

RUN_KEY_TAG = "sispipe.run_key"

_MOST_KEY_CHARACTERS = 240
_MOST_VALUE_CHARACTERS = 6000
_FIT_PER_RATE = 1e9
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


def params_of(config: Mapping[str, Any], result: Mapping[str, Any]) -> dict[str, str]:
    rows = config["catalog"]["components"]
    config = {**config, "catalog": {**config["catalog"], "components": f"{len(rows)} rows" if rows else None}}
    params = {"best_architecture": result["architecture"] or "none", **dict(_flattened(config, ""))}
    params["catalog_sha256"] = result["provenance"]["catalog_sha256"]
    texts = {
        key: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False) for key, value in params.items()
    }
    return {key: text[:_MOST_VALUE_CHARACTERS] for key, text in _with_valid_keys(texts).items()}


def metrics_of(result: Mapping[str, Any]) -> list[tuple[str, float, int]]:
    """Key, value and step. The logarithms and FIT are there because the UI's charts show 5e-8 as 0.00."""
    validation = result["validation"] or {}
    rate = validation.get("lambda_eq_per_hour")
    figures = {
        **{name: result[name] for name in _FIGURES},
        **{f"log10_{name}": math.log10(result[name]) for name in ("pfd_avg", "pfh") if result[name]},
        "lambda_eq_per_hour": rate,
        "lambda_eq_fit": rate and rate * _FIT_PER_RATE,
        **{f"validation.{name}": validation.get(name) for name in ("pfd_avg", "pfh", "reliability")},
        **{f"resources.{name}": value for name, value in (result["resources"] or {}).items()},
        "proven_optimal": result["proven_optimal"],
        "front_size": len(result["front"]) or None,
        "optimize_seconds": result["timings"]["optimize_seconds"],
    }
    metrics = [(key, value, 0) for key, value in _with_valid_keys(figures).items()]
    for generation in result["history"]:
        metrics += [(key, value, generation["generation"]) for key, value in generation.items() if key != "generation"]
    return [(key, float(value), step) for key, value, step in metrics if value is not None]


def tags_of(record: RunRecord, result: Mapping[str, Any]) -> dict[str, str]:
    tags = {
        "case": record.case,
        "status": result["status"],
        "sweep": record.sweep,
        "verdict": (result["validation"] or {}).get("verdict"),
        RUN_KEY_TAG: record.key,
    }
    return {key: value for key, value in tags.items() if value is not None}


def _flattened(config: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _with_valid_keys(values: Mapping[str, Any]) -> dict[str, Any]:
    valid: dict[str, Any] = {}
    for key, value in values.items():
        plain = re.sub(r"[^\w .-]", "_", key)[:_MOST_KEY_CHARACTERS]
        valid[f"{plain}_{len(valid)}" if plain in valid else plain] = value
    return valid
