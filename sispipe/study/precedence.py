"""A key that the command line sets for all stages or functions does not reach those that have their own."""

from collections.abc import Iterator, Mapping
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.formatting import listed
from sispipe.domain.study import Study
from sispipe.study.config.composition.sources import Sources
from sispipe.study.config.schema import STAGE_SETTINGS


def overridden_in_vain(sources: Sources, study: Study) -> Iterator[str]:
    architecture, functions = study.config["architecture"], study.config["functions"]
    stage_count = sum(stage.same_as is None for stage in study.stages)
    for key in (key for key in sources.changed.get("architecture") or () if key in STAGE_SETTINGS):
        own = _with_their_own(architecture["stages"], key, architecture[key])
        yield from _note(f"architecture.{key}", "stage", own, stage_count, "architecture.stages.", key)
    targets = {name: function["target"] for name, function in functions.items()}
    for key in sources.changed.get("target") or ():
        own = _with_their_own(targets, key, study.config["target"][key])
        yield from _note(f"target.{key}", "function", own, len(functions), "functions.", f"target.{key}")


def _with_their_own(settings_by_name: Mapping[str, Mapping[str, Any]], key: str, shared: Any) -> list[str]:
    return [name for name, settings in settings_by_name.items() if settings.get(key, shared) != shared]


def _note(key: str, what: str, own: list[str], count: int, section: str, own_key: str) -> Iterator[str]:
    if not own:
        return
    remedy = f"{section}{own[0]}.{own_key}"
    if len(own) >= count:
        raise InputError(f"{key} cannot take effect: every {what} has its own. Set those, as in {remedy}.")
    yield f"{key} does not reach {listed(own)}, where the study sets its own. To change that too, set {remedy}."
