"""The validator's settings, with the stages that they name resolved and the catalog's repair times filled in."""

from collections.abc import Mapping, Sequence
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.settings import ValidatorSettings
from sispipe.domain.study import Model
from sispipe.domain.system.stage import Stage
from sispipe.study.names import StageNames


def validator_settings(settings: Mapping[str, Any], stages: Sequence[Stage], model: Model) -> ValidatorSettings:
    names = StageNames(stage.name for stage in stages)
    priority = tuple(
        dict.fromkeys(names.resolve("validator.repair_priority", name) for name in settings["repair_priority"])
    )
    given = settings["repair_hours"]
    if isinstance(given, Mapping):
        hours = names.resolve_keys("validator.repair_hours", given)
    else:
        hours = {} if given is None else {stage.name: given for stage in stages}
    if model.kind == "mission" and settings["kind"] == "markov":
        hours = _with_catalog_repair_hours(hours, stages)
    return ValidatorSettings(**{**settings, "repair_hours": hours, "repair_priority": priority})


def _with_catalog_repair_hours(given: Mapping[str, float], stages: Sequence[Stage]) -> dict[str, float]:
    """A stage that the settings leave out takes the longest mttr_hours among its rows."""
    hours = {}
    for stage in stages:
        stated = [device.mttr_hours or 0.0 for device in stage.devices]
        hours[stage.name] = given.get(stage.name) or given.get(stage.same_as or "") or max(stated)
        if given and not hours[stage.name]:
            raise InputError(
                f"validator.repair_hours lacks the stage {stage.name!r}. Give every stage a time, or one time for all."
            )
    return hours if all(hours.values()) else {}
