"""`hydra.sweeper.params`: overrides that a file declares. sispipe reads them as if they had been typed."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.study.config.composition.overrides import Override, in_grammar
from sispipe.study.config.composition.sources import flattened
from sispipe.study.config.values import checked_mapping

PARAMETERS_KEY = "hydra.sweeper.params"


def declared_overrides(parameters: Any, folders: Sequence[Path]) -> list[Override]:
    overrides = []
    for key, value in flattened(checked_mapping(PARAMETERS_KEY, parameters)):
        written = value if isinstance(value, str) else in_grammar(value)
        override = Override.typed(key if key.startswith("~") and value is None else f"{key}={written}", folders)
        if override.is_for_hydra:
            raise InputError(f"{PARAMETERS_KEY} holds {key}, but Hydra's own settings cannot be swept. Remove it.")
        if re.search(r"://[^\s/]\S*@", written):
            raise InputError(
                f"{PARAMETERS_KEY} holds credentials under {key}, and a job's overrides are saved and shown. Give the "
                "URI as the study's tracking.uri, or in MLFLOW_TRACKING_URI."
            )
        overrides.append(override)
    return overrides


def is_about_parameters(override: Override) -> bool:
    return re.match(rf"{re.escape(PARAMETERS_KEY)}(\.|$)", override.key) is not None


def edited(declared: Sequence[Override], edit: Override, folders: Sequence[Path]) -> list[Override]:
    """Apply a typed override such as `~hydra.sweeper.params.seed` or `+hydra.sweeper.params.seed='0,1'`."""
    key = edit.key.removeprefix(PARAMETERS_KEY).removeprefix(".")
    if edit.escaped.startswith("~") or (not key and edit.value is None):
        return [override for override in declared if key and override.key != key]
    value = edit.escaped.partition("=")[2] if edit.is_sweep else edit.value
    return last_of_each([*declared, *declared_overrides({key: value} if key else value, folders)])


def last_of_each(overrides: Iterable[Override]) -> list[Override]:
    """A later override of a key takes the place of an earlier one, as in Hydra's basic sweeper."""
    return list({(override.is_option, override.key): override for override in overrides}.values())
