"""Every config key, with its default and its checker."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from sispipe.domain.settings import OPTIMIZER_DEFAULTS, TrackingSettings, ValidatorSettings
from sispipe.domain.sil import MAX_SIL
from sispipe.domain.stage import MAX_CHANNELS, MAX_UNITS
from sispipe.study import limits
from sispipe.study.config import quantities
from sispipe.study.config.values import (
    Checker,
    Section,
    Setting,
    flag,
    invalid,
    is_list,
    list_of,
    mapping_of,
    name,
    number,
    one_of,
    one_or_choice,
    one_or_list,
    optional,
    text,
    tuple_of,
)
from sispipe.study.notation.units import RATE_UNITS_PER_HOUR
from sispipe.study.tables.column_mapping import target_problem
from sispipe.study.tables.headers import CATALOG_VOCABULARY

DEFAULT_PROOF_TEST_HOURS = 8760.0
TESTED_MODELS = ("average", "iec61508")

_units = number(1, MAX_UNITS, whole=True)
_share = quantities.share(number(0, 1))
_hours = quantities.hours(number(0, limits.MAX_MISSION_HOURS, above=True))
_amount = number(0, limits.MAX_AMOUNT)
_positive = number(0, above=True)
_unit_place = tuple_of("[stage, index]", name, number(0, MAX_CHANNELS - 1, whole=True))


def _cell(key: str, value: Any) -> Any:
    """The catalog reader checks cells, as it does a file's."""
    if value is None or isinstance(value, str | bool):
        return str(value) if isinstance(value, bool | str) else None
    if not isinstance(value, Real):
        raise invalid(key, value, "Use a number or text.")
    return int(value) if isinstance(value, Integral) else float(value)


def _row(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise invalid(key, value, "Write a row as {stage: ..., name: ..., cost: ..., ...}.")
    return {str(column): _cell(f"{key}.{column}", cell) for column, cell in value.items()}


def _catalog_column(key: str, value: Any) -> str:
    target = name(key, value)
    if problem := target_problem(target, CATALOG_VOCABULARY):
        raise invalid(key, value, problem)
    return target


def _units_of_stage(key: str, value: Any) -> Any:
    return list_of(name, MAX_UNITS, least=1)(key, value) if is_list(value) else _units(key, value)


def _repair_hours(key: str, value: Any) -> Any:
    return mapping_of(_hours)(key, value) if isinstance(value, Mapping) else _hours(key, value)


def _tuning(key: str, checker: Checker) -> tuple[str, Setting]:
    """Null stands for the default of the optimizer in use."""
    kinds = tuple(kind for kind, defaults in OPTIMIZER_DEFAULTS.items() if key in defaults)
    return key, Setting(None, optional(checker), kinds)


_ASSEMBLY = Section(
    {"stage": Setting(None, name), "name": Setting(None, name), "parts": Setting(None, list_of(name, 50, least=1))}
)

CATALOG = Section(
    {
        "file": Setting(None, optional(text)),
        "sheet": Setting(None, optional(text)),
        "rate_unit": Setting("per_hour", one_of(*RATE_UNITS_PER_HOUR)),
        "decimal": Setting("auto", one_of("auto", "point", "comma")),
        "columns": Setting({}, mapping_of(optional(_catalog_column))),
        "components": Setting([], list_of(_row, limits.MAX_CATALOG_ROWS)),
        "assemblies": Setting([], list_of(_ASSEMBLY, limits.MAX_CATALOG_ROWS)),
    }
)

STAGE_SETTINGS = {
    "min_units": Setting(1, _units),
    "max_units": Setting(5, optional(_units)),
    "max_per_type": Setting(None, optional(_units)),
    "mix": Setting(True, flag),
    "vote": Setting(1, one_or_choice(quantities.vote)),
    "beta": Setting(0.0, _share),
    "beta_d": Setting(None, optional(_share)),
    "proof_test_hours": Setting(DEFAULT_PROOF_TEST_HOURS, one_or_choice(_hours)),
    "partial_test_hours": Setting(None, optional(_hours)),
    "beta_by_vote": Setting("none", one_of("none", "iec61508", "pds")),
    "on_detected": Setting(None, optional(one_of("alarm", "shutdown", "trip"))),
    "test_bypass_hours": Setting(0.0, quantities.hours(number(0, limits.MAX_MISSION_HOURS))),
    "staggered_tests": Setting(False, flag),
    "units": Setting(None, optional(_units_of_stage)),
    "installed": Setting(None, optional(_units_of_stage)),
}

_STAGE = Section(
    {
        **STAGE_SETTINGS,
        "same_as": Setting(None, optional(name)),
        "uses": Setting(None, optional(name)),
        "tags": Setting([], one_or_list(name, MAX_UNITS)),
    },
    fill_defaults=False,
)

_SUBSYSTEM = Section(
    {
        "stages": Setting(None, list_of(name, limits.MAX_STAGES, least=1)),
        "vote": Setting(None, optional(quantities.vote)),
        "beta": Setting(0.0, _share),
    }
)

ARCHITECTURE = Section(
    {
        "kind": Setting("series", one_of("series", "network", "wired")),
        **STAGE_SETTINGS,
        "stages": Setting({}, mapping_of(_STAGE)),
        "subsystems": Setting({}, mapping_of(_SUBSYSTEM)),
        "paths": Setting(
            None,
            optional(list_of(list_of(name, limits.MAX_NETWORK_STAGES, least=1), limits.MAX_PATHS, least=1)),
            ("network",),
        ),
        "arcs": Setting(
            None,
            optional(
                list_of(tuple_of("[from, to, stage or null]", name, name, optional(name)), limits.MAX_ARCS, least=1)
            ),
            ("network",),
        ),
        "link_cost": Setting(0.0, _amount, ("wired",)),
        "resources": Setting({}, mapping_of(text)),
    }
)

MODEL = Section(
    {
        "kind": Setting("auto", one_of("auto", "mission", *TESTED_MODELS)),
        "mission_hours": Setting(None, optional(_hours)),
        "rates": Setting("mean", one_of("mean", "low", "medium", "high")),
        "discount_rate": Setting(0.0, _share, ("auto", *TESTED_MODELS)),
        "trip_cost": Setting(0.0, _amount, ("auto", *TESTED_MODELS)),
    }
)

TARGET = Section(
    {
        "sil": Setting(None, optional(number(1, MAX_SIL, whole=True))),
        "demand": Setting("low", one_of("low", "high")),
        "pfd_max": Setting(None, optional(quantities.share(number(0, 1, above=True)))),
        "pfh_max": Setting(None, optional(number(0, 1, above=True))),
        "rrf_min": Setting(None, optional(number(1))),
        "spurious_trips_per_year_max": Setting(None, optional(number(0))),
        "within_band": Setting(False, flag),
        "route": Setting("none", one_of("none", "1h", "2h")),
        "budgets": Setting({}, mapping_of(optional(number(0, 1e100)))),
        "objective": Setting("cost", one_of("cost", "lifecycle_cost", "reliability", "cost_times_pfd")),
        "pareto": Setting([], list_of(name, 3)),
    }
)

OPTIMIZER = Section(
    {
        "kind": Setting("exact", one_of(*OPTIMIZER_DEFAULTS)),
        "alternatives": Setting(5, number(0, 1000, whole=True)),
        "time_limit_seconds": Setting(60.0, quantities.seconds(_positive)),
        **dict(
            [
                _tuning("population", number(2, 20_000, whole=True)),
                _tuning("generations", number(0, 10**9, whole=True)),
                _tuning("stall_generations", number(1, 10**9, whole=True)),
                _tuning("selection", one_of("tournament", "roulette", "rank", "uniform")),
                _tuning("tournament_size", number(1, 100, whole=True)),
                _tuning("crossover", one_of("one_point", "two_point", "blend")),
                _tuning("crossover_probability", _share),
                _tuning("mutation", one_of("uniform", "gaussian", "feasible")),
                _tuning("mutation_probability", _share),
                _tuning("replacement", one_of("elitist", "generational")),
                _tuning("parent_share", quantities.share(number(0, 1, above=True))),
                _tuning("starts", number(1, 10_000, whole=True)),
            ]
        ),
    }
)

VALIDATOR = Section(
    {
        "kind": Setting("markov", one_of("markov", "monte_carlo", "none")),
        "max_candidates": Setting(
            ValidatorSettings.max_candidates, number(1, 10_000, whole=True), ("markov", "monte_carlo")
        ),
        "repair_hours": Setting(None, optional(_repair_hours), ("markov",)),
        "repair_priority": Setting([], list_of(name, limits.MAX_STAGES), ("markov",)),
        "samples": Setting(ValidatorSettings.samples, number(1, 10**10, whole=True), ("monte_carlo",)),
        "confidence": Setting(ValidatorSettings.confidence, quantities.share(number(0.5, 0.999999)), ("monte_carlo",)),
    }
)

TRACKING = Section(
    {
        "kind": Setting("mlflow", one_of("mlflow", "none")),
        "uri": Setting(None, optional(text), ("mlflow",)),
        "experiment": Setting(TrackingSettings.experiment, name, ("mlflow",)),
    }
)

_STAGE_DESIGN = Section(
    {
        "units": Setting(None, optional(_units_of_stage)),
        "vote": Setting(None, optional(quantities.vote)),
        "proof_test_hours": Setting(None, optional(_hours)),
        "reliability": Setting(None, optional(_share)),
    }
)

_OF_A_FUNCTION = ("sil", "demand", "pfd_max", "pfh_max", "rrf_min", "spurious_trips_per_year_max", "route")

_FUNCTION = Section(
    {
        "stages": Setting([], list_of(name, limits.MAX_STAGES)),
        "target": Setting({}, Section({key: TARGET.settings[key] for key in _OF_A_FUNCTION}, fill_defaults=False)),
        "description": Setting(None, optional(text)),
    }
)

_DOCUMENT = Section(
    {key: Setting(None, optional(text)) for key in ("id", "revision", "site", "author", "checker", "approver")}
)

GROUPS = {
    "catalog": CATALOG,
    "architecture": ARCHITECTURE,
    "model": MODEL,
    "target": TARGET,
    "optimizer": OPTIMIZER,
    "validator": VALIDATOR,
    "tracking": TRACKING,
}

STUDY = Section(
    {
        "name": Setting("my study", name),
        "seed": Setting(0, number(0, math.ldexp(1, 53), whole=True)),
        **{group: Setting({}, section) for group, section in GROUPS.items()},
        "functions": Setting({}, mapping_of(_FUNCTION)),
        "document": Setting({}, _DOCUMENT),
        "design": Setting(None, optional(mapping_of(_STAGE_DESIGN))),
        "links": Setting(
            None,
            optional(
                list_of(tuple_of("[[stage, index], [next stage, index]]", _unit_place, _unit_place), limits.MAX_ARCS)
            ),
        ),
        "report": Setting(True, flag),
    }
)


def idle_keys(group: str, values: Mapping[str, Any], kind: Any) -> list[str]:
    """The keys of a group that are set but cannot take effect under this kind."""
    return [
        key
        for key, setting in GROUPS[group].settings.items()
        if setting.kinds and kind not in setting.kinds and values.get(key, setting.default) != setting.default
    ]
