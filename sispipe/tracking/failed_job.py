"""The tracking that a job asked for, when bad input kept its config from being checked as a whole."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.settings import TrackingSettings
from sispipe.study.config.composition.composer import Composer, JobOverrides
from sispipe.study.config.composition.study_file import StudyFile
from sispipe.study.config.schema import GROUPS
from sispipe.study.config.yaml_file import read_yaml

_GROUP = "tracking"


def tracking_asked_for(composer: Composer, job: JobOverrides) -> TrackingSettings:
    """Each setting that is valid by itself counts, the command line's above the study's. The rest are defaults."""
    settings: dict[str, Any] = GROUPS[_GROUP](_GROUP, {})
    # The other values are left out, as one of them may be what is wrong.
    job = [override for override in job if override.is_option or override.key.partition(".")[0] == _GROUP]
    for study in (_tracking_part_of(composer.study_file), {}):  # without the study, should that part be what is wrong
        with suppress(InputError):
            sources = composer.sources(job, StudyFile(study, composer.home))
            for source in (sources.base, *sources.changes):
                settings |= _valid_settings(source.get(_GROUP))
            break
    return TrackingSettings(**settings)


def _tracking_part_of(study_file: Path | None) -> dict[str, Any]:
    """Read a study without the parts whose faults would hide its tracking."""
    if study_file is None:
        return {}
    try:
        study = read_yaml(study_file)
    except InputError:
        return {}
    defaults = study.get("defaults")
    picks = [pick for pick in (defaults if isinstance(defaults, list) else [defaults]) if _GROUP in str(pick)]
    return {"defaults": picks} | ({_GROUP: study[_GROUP]} if study.get(_GROUP) else {})


def _valid_settings(given: Any) -> dict[str, Any]:
    valid = {}
    for key, value in given.items() if isinstance(given, Mapping) else ():
        with suppress(InputError):
            valid[key] = GROUPS[_GROUP](_GROUP, {key: value})[key]
    return valid
