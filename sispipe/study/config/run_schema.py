"""The part of the schema that says how a study is run: searched, checked, tracked and swept."""

import re
from collections.abc import Mapping
from typing import Any

from sispipe.study import limits
from sispipe.study.config import quantities
from sispipe.study.config.groups import Group, TunedGroup
from sispipe.study.config.sections import Section, Setting
from sispipe.study.config.values import (
    checked_mapping,
    invalid,
    list_of,
    mapping_of,
    name,
    number,
    one_of,
    optional,
    takes,
    text,
)

_share = quantities.share(0, 1)
_hours = quantities.hours()
_count = number(1, whole=True)

_HARMLESS_INTERPOLATION = re.compile(r"\$\{(now:[^${}]*|(hydra:)?[\w.-]+)\}")


@takes("a time, or one by stage", "hours")
def _repair_hours(key: str, value: Any) -> Any:
    return mapping_of(_hours)(key, value) if isinstance(value, Mapping) else _hours(key, value)


@takes("path, with `${key}` and `${now:...}`")
def _folder_pattern(key: str, value: Any) -> str:
    """Any other resolver could put a secret into a folder's name, and from there into MLflow."""
    if "${" in _HARMLESS_INTERPOLATION.sub("", text(key, value)):
        raise invalid(key, value, "A study may use only ${key} and ${now:...}. Give others on the command line.")
    return str(value)


@takes("word")
def plain_word(key: str, value: Any) -> str:
    if not re.fullmatch(r"\w[\w./,-]*", text(key, value)):
        raise invalid(key, value, "Use letters, digits and _ . / , - only.")
    return str(value)


# A new optimizer needs no entry here. One is worth adding only to give a setting a range or a list of choices.
OPTIMIZER = TunedGroup(
    "optimizer",
    "See [Optimizers](optimizers.md)",
    {
        "alternatives": Setting(number(0, 1000, whole=True), "Next-best designs to report"),
        "time_limit_seconds": Setting(quantities.seconds(), "For the search, and again for a simulation"),
        "population": Setting(number(2, 20_000, whole=True), "Individuals in a generation"),
        "generations": Setting(number(0, 10**9, whole=True), "The most generations"),
        "stall_generations": Setting(number(1, 10**9, whole=True), "Stop after so many without a better design"),
        "selection": Setting(one_of("tournament", "roulette", "rank", "uniform"), "How parents are drawn"),
        "tournament_size": Setting(number(1, 100, whole=True), "Entrants in each tournament"),
        "crossover": Setting(one_of("one_point", "two_point", "blend"), "How two parents are crossed"),
        "crossover_probability": Setting(_share, "Of each pair of parents"),
        "mutation": Setting(one_of("uniform", "gaussian", "feasible"), "With `feasible`, a feasible child stays so"),
        "mutation_probability": Setting(_share, "Of each gene; in `ga_elitist`, of each child"),
        "replacement": Setting(one_of("elitist", "generational"), "Whether good parents may outlive their children"),
        "parent_share": Setting(quantities.share(0, 1, above=True), "The best share survives as parents"),
        "starts": Setting(number(1, 10_000, whole=True), "Starting points"),
    },
)

VALIDATOR = Group(
    "validator",
    "How the design is checked",
    {
        "max_candidates": Setting(
            number(1, 10_000, whole=True), "Designs to try, best first, before the run ends as rejected"
        ),
        "repair_hours": Setting(
            optional(_repair_hours),
            "Under the mission model, for the chain with a repair crew. A stage that is left out takes its rows' "
            "longest `mttr_hours`",
        ),
        "repair_priority": Setting(
            list_of(name, limits.MAX_STAGES), "The crew's order. Other stages follow in the study's order"
        ),
        "samples": Setting(number(1, 10**10, whole=True), "The most missions to simulate"),
        "confidence": Setting(quantities.share(0.5, 0.999999), "The level of the confidence interval"),
    },
)

TRACKING = Group(
    "tracking",
    "Where runs are logged",
    {
        "uri": Setting(
            optional(text), "A server or an SQLite file. Null is `MLFLOW_TRACKING_URI`, else outputs/mlflow.db"
        ),
        "experiment": Setting(name, "The MLflow experiment"),
    },
)
DEFAULT_EXPERIMENT: str = TRACKING.settings["experiment"].default


def _part(**settings: Setting) -> Setting:
    return Setting(Section(settings, fill_defaults=False), "")


# Those of Hydra's keys that a study file may set. The others are left out because some can run code.
HYDRA_IN_A_STUDY = Section(
    {
        "mode": Setting(one_of("run", "multirun"), "`MULTIRUN` sweeps without `-m`"),
        "sweeper": _part(
            params=Setting(takes("mapping")(checked_mapping), "By key or group, its values as on the command line"),
            max_batch_size=Setting(_count, "The most jobs to hand to the launcher at once"),
        ),
        "run": _part(dir=Setting(_folder_pattern, "A single run's folder")),
        "sweep": _part(
            dir=Setting(_folder_pattern, "A sweep's folder"),
            subdir=Setting(_folder_pattern, "A job's folder within it"),
        ),
        "launcher": _part(
            n_jobs=Setting(number(whole=True), "For `joblib`"),
            partition=Setting(plain_word, "For `submitit_slurm`"),
            array_parallelism=Setting(_count, "For `submitit_slurm`"),
            timeout_min=Setting(_count, "For both `submitit` launchers"),
            mem_gb=Setting(_count, "For both `submitit` launchers"),
        ),
        "searchpath": Setting(
            list_of(text, 20), "Folders of options, relative to the study. They come before the packaged ones"
        ),
        "job": _part(config_name=Setting(plain_word, "The primary config, as with `--config-name`")),
    },
    fill_defaults=False,
)
