"""The config that Hydra runs a job with: its own settings, and those of the study's values that they refer to."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.config_search_path import ConfigSearchPath
from hydra.plugins.config_source import ConfigSource
from omegaconf import DictConfig, OmegaConf, open_dict

from sispipe.domain.errors import InputError
from sispipe.output.credentials import shareable_config, without_credentials
from sispipe.study import study_from_sources
from sispipe.study.config.composition.composer import Composer, JobOverrides
from sispipe.study.config.composition.sources import merged
from sispipe.study.config.schema import STUDY

_REFERENCE = re.compile(r"\$\{(?:oc\.select:)?\s*(\w+)")


class JobConfigs(ConfigLoader):
    """Hydra's launchers ask a loader for each job's config. Hydra's own would compose it anew, which takes longer than
    most searches; this one copies that of the first job."""

    def __init__(self, composer: Composer, first_job: JobOverrides) -> None:
        self._composer, self._first_job = composer, first_job
        self._template = self._hydra_settings(first_job)
        self._template_keys = _keys_in_use(self._template)

    def of_job(self, job: JobOverrides) -> DictConfig:
        composer = self._composer
        picked = composer.picked(job)
        if picked.part("hydra") == composer.picked(self._first_job).part("hydra"):
            config, keys = copy.deepcopy(self._template), self._template_keys
        else:  # a swept option has settings for Hydra
            config = self._hydra_settings(job)
            keys = _keys_in_use(config)
        with open_dict(config):
            config.hydra.overrides.task = _literal([override.text for override in job])
            config.hydra.runtime.choices.update(picked.choices)
            config.hydra.job.override_dirname = _literal(_folder_name(job, config.hydra.job.config.override_dirname))
            if keys:
                values = _values_of(composer, job)
                for key in keys:
                    config[key] = _literal(values[key])
        return config

    def of_command(self) -> DictConfig:
        """Hydra's record of a sweep has the typed overrides, and as parameters those that files declared."""
        composer, config = self._composer, self.of_job(self._first_job)
        config.hydra.overrides.task = _literal([override.text for override in composer.typed])
        if composer.is_sweep and "params" in config.hydra.sweeper:
            declared = dict(entry.as_parameter() for entry in composer.overrides if entry not in composer.typed)
            config.hydra.sweeper.params = _literal({key: value or "" for key, value in declared.items()}) or None
        return config

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        config = self.of_job(self._composer.job_with(sweep_overrides))
        OmegaConf.copy_cache(master_config, config)  # so that ${now:...} is the time at which the sweep began
        return config

    def _hydra_settings(self, job: JobOverrides) -> DictConfig:
        config = self._composer.hydra_config(job)
        with open_dict(config):
            for key in [key for key in config if key != "hydra"]:
                del config[key]
            if "params" in config.hydra.sweeper:
                config.hydra.sweeper.params = None  # they are among the overrides by now
            # A copy of the conf/config.yaml of 1.0.0 names a callback whose work the command now does itself.
            if OmegaConf.select(config, "hydra.callbacks.sweep._target_") == "sispipe.cli.sweep.SweepCallback":
                del config.hydra.callbacks["sweep"]
        return config

    # The rest of the interface is left to Hydra's own loader.

    def load_configuration(self, *arguments: Any, **keywords: Any) -> DictConfig:
        return self._composer.options.loader.load_configuration(*arguments, **keywords)

    def compute_defaults_list(self, *arguments: Any, **keywords: Any) -> Any:
        return self._composer.options.loader.compute_defaults_list(*arguments, **keywords)

    def get_group_options(self, *arguments: Any, **keywords: Any) -> list[str]:
        return self._composer.options.loader.get_group_options(*arguments, **keywords)

    def list_groups(self, parent_name: str) -> list[str]:
        return self._composer.options.loader.list_groups(parent_name)

    def get_search_path(self) -> ConfigSearchPath:
        return self._composer.options.loader.get_search_path()

    def get_sources(self) -> list[ConfigSource]:
        return self._composer.options.loader.get_sources()


def _keys_in_use(config: DictConfig) -> list[str]:
    """Return the study's top-level keys that Hydra needs. It needs all if it saves the config or has a callback."""
    is_seen_whole = config.hydra.callbacks or config.hydra.output_subdir is not None
    referred_to = _REFERENCE.findall(str(OmegaConf.to_container(config.hydra, resolve=False)))
    return [key for key in ("case", *STUDY.settings) if is_seen_whole or key in referred_to]


def _values_of(composer: Composer, job: JobOverrides) -> dict[str, Any]:
    """A job with bad input needs a folder too, so it gets its values as they were given."""
    config: Mapping[str, Any] = STUDY("", {})
    try:
        sources = composer.sources(job)
        config = merged(config, sources.unchecked_config())
        config = study_from_sources(sources).config
    except InputError:
        pass
    if isinstance(config["tracking"], Mapping) and isinstance(config["tracking"].get("uri"), str):
        config = shareable_config(config)
    # The rows are left out, since OmegaConf takes minutes over a long catalog.
    return dict(merged(config, {"catalog": {"components": []}}), case=composer.case_name(job))


def _folder_name(job: JobOverrides, style: DictConfig) -> str:
    """Write Hydra's `override_dirname` from the overrides as they were typed."""
    named = sorted(without_credentials(str(override)) for override in job if override.key not in style.exclude_keys)
    return str(style.item_sep.join(named).replace("=", style.kv_sep))


def _literal(value: Any) -> Any:
    """Escape plain data so that OmegaConf will not expand it. For the sake of folder names, 8760.0 becomes 8760."""
    if isinstance(value, Mapping):
        return {key: _literal(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_literal(item) for item in value]
    if isinstance(value, str):
        return re.sub(r"(\\*)\$\{", r"\1\1\\${", value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
