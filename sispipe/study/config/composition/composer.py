"""One command's jobs, and the sources of each job's config."""

import itertools
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hydra.types import RunMode
from omegaconf import DictConfig

from sispipe.domain.errors import InputError
from sispipe.study.config.composition import sweep_parameters
from sispipe.study.config.composition.option_files import CONFIG_NAME, OptionFile, OptionFolders, Picked
from sispipe.study.config.composition.overrides import Override, in_grammar, is_for_hydra
from sispipe.study.config.composition.paths import path_in, with_paths_in
from sispipe.study.config.composition.sources import Sources, flattened, merged, nested, value_at
from sispipe.study.config.composition.study_file import StudyFile, StudySource
from sispipe.study.config.composition.sweep_parameters import PARAMETERS_KEY
from sispipe.study.config.packaged import CONF_DIR
from sispipe.study.config.yaml_file import as_number
from sispipe.study.messages import shown

DEFAULT_CASE = "hydrogen"
_SWEEPER_GROUP, _SWEEPER_KEY = "hydra/sweeper", "hydra.sweeper."

JobOverrides = Sequence[Override]  # each with one value


@dataclass(frozen=True)
class Command:
    """A command is what was asked for, on the command line or through `solve`."""

    study: StudySource = None
    arguments: Sequence[str] = ()  # the overrides, as typed
    multirun: bool = False
    config_name: str | None = None
    config_path: Path | None = None
    config_dirs: Sequence[Path] = ()


def compose(study: StudySource, overrides: Sequence[str], config_dirs: Sequence[Path] = ()) -> Sources:
    """Return the sources of a single run, and refuse a sweep."""
    if isinstance(overrides, str) or not all(isinstance(override, str) for override in overrides):
        raise InputError(f"overrides = {shown(overrides)} is not valid. Use a list of texts, such as ['seed=1'].")
    composer = Composer(Command(study, overrides, config_dirs=config_dirs))
    count = "many" if composer.sweeper_plugin else len(composer.jobs())
    if count != 1:
        raise InputError(
            f"This is a sweep of {count} jobs, and solve() runs one. Use the sispipe command, give each swept key one "
            "value, or add hydra.mode=RUN."
        )
    return composer.sources(composer.first_job())


class Composer:
    """Launchers pickle it with the options that it has read, so a worker has nothing to compose."""

    def __init__(self, command: Command) -> None:
        self.home = Path.cwd()  # where the command was given; a launcher's worker may start elsewhere
        self.study = None if command.study is None else StudyFile(command.study, self.home)
        typed_for_hydra = [Override.typed(argument) for argument in command.arguments if is_for_hydra(argument)]
        self.options = self._option_folders(command, typed_for_hydra)
        folders = self.options.folders
        typed = [Override.typed(argument, folders) for argument in command.arguments if not is_for_hydra(argument)]
        self.typed, self._typed_for_hydra = typed, typed_for_hydra
        picked_case = [Override.typed(f"case={self.study.case}", folders)] if self.study and self.study.case else []

        # The options that hold for all jobs may declare a sweep, as an experiment does.
        in_study = self._declared_in_study()
        self.overrides = [*picked_case, *in_study, *typed]
        self._hydra_settings = self.picked(self.shared_overrides).part("hydra")
        self.is_sweep = command.multirun or self._mode(typed_for_hydra) == "multirun"
        in_options = value_at(self._hydra_settings, "sweeper.params")
        declared = sweep_parameters.last_of_each([*sweep_parameters.declared_overrides(in_options, folders), *in_study])
        for edit in filter(sweep_parameters.is_about_parameters, typed_for_hydra):
            declared = sweep_parameters.edited(declared, edit, folders)
        self.has_idle_parameters = bool(declared) and not self.is_sweep
        if self.is_sweep:
            self.overrides = sweep_parameters.last_of_each([*picked_case, *self._not_set_by(typed, declared), *typed])
        else:
            self.overrides = [*picked_case, *typed]

    @property
    def study_file(self) -> Path | None:
        return self.study.path if self.study else None

    @property
    def shared_overrides(self) -> JobOverrides:
        """Return the overrides that have the same value in every job."""
        return [override for override in self.overrides if not override.is_sweep]

    @property
    def sweeper_plugin(self) -> str | None:
        """Return the name of the plugin that picks the jobs in place of Hydra's basic sweeper, if one does."""
        name = self.picked(self.shared_overrides).choices.get(_SWEEPER_GROUP, "basic")
        return name if self.is_sweep and name != "basic" else None

    def sweeper_arguments(self) -> list[str]:
        """Return the overrides that pick the sweeper plugin and its settings again, without the files that did."""
        choices = self.picked(self.shared_overrides).choices
        arguments = {group: choices[group] for group in sorted(choices) if group.startswith(_SWEEPER_GROUP)}
        for key, value in flattened(self._hydra_settings.get("sweeper") or {}, _SWEEPER_KEY):
            arguments[key] = in_grammar(as_number(value))
        for override in (override for override in self._typed_for_hydra if override.key.startswith(_SWEEPER_KEY)):
            arguments[override.key] = override.escaped.partition("=")[2]
        return [f"{key}={value}" for key, value in arguments.items() if not key.startswith(PARAMETERS_KEY)]

    def jobs(self) -> list[JobOverrides]:
        """Return a job for every combination of the swept values."""
        self._check_sweep()
        return self._combinations(self.overrides)

    def first_job(self) -> JobOverrides:
        """Where a sweeper plugin picks the jobs, it is one that the plugin could pick."""
        self._check_sweep()
        return [override.first_choice(self.options.folders) for override in self.overrides]

    def job_with(self, texts: Sequence[str]) -> JobOverrides:
        """Return the job for the overrides that a sweeper gave, which need not repeat those that all jobs share."""
        return sweep_parameters.last_of_each([*self.overrides, *self.parsed(texts)])

    def parsed(self, texts: Sequence[str]) -> list[Override]:
        return [Override.typed(text, self.options.folders) for text in texts]

    def _check_sweep(self) -> None:
        """A choice of options that cannot be composed is an error before any job runs."""
        for override in (override for override in self.overrides if override.is_sweep and not self.is_sweep):
            raise InputError(
                f"{override} gives several values. Add -m to sweep over them, or write one list as [a,b] and one text "
                "as \"'a,b'\"."
            )
        for options in self._combinations(_options_of(self.overrides)):
            declared = value_at(self.picked(options).part("hydra"), "sweeper.params")
            if self.is_sweep and declared and declared != value_at(self._hydra_settings, "sweeper.params"):
                raise InputError(
                    f"{' '.join(map(str, options))} declares a sweep within a sweep. Run each such option by itself."
                )

    def option_files(self) -> list[OptionFile]:
        combinations = self._combinations(_options_of(self.overrides))
        return list({file.name: file for options in combinations for file in self.picked(options).files}.values())

    def sources(self, job: JobOverrides, study: StudyFile | None = None) -> Sources:
        """`study` stands in for the command's own."""
        study, picked = study or self.study, self.picked(job)
        preset, typed = picked.changes({override.key for override in _options_of(job)})
        for override in (override for override in job if not override.is_option):
            typed = merged(typed, nested(override.key, override.value))
        changes = (preset, with_paths_in(typed, self.home))
        case = self.case_name(job)
        if study and not self.has_case(job):
            name = {"name": study.path.stem} if study.path else {}
            return Sources(name | study.settings(), changes, case)
        is_default = case == DEFAULT_CASE and not _picks_of_a_case(job)
        return Sources(picked.part("case"), (study.settings(), *changes) if study else changes, case, is_default)

    def case_name(self, job: JobOverrides) -> str | None:
        """A study file that takes the place of the case also gives it its name."""
        if self.study and not self.has_case(job):
            return self.study.path.stem if self.study.path else None
        return self.picked(job).choices.get("case", DEFAULT_CASE)

    def has_case(self, job: JobOverrides) -> bool:
        """A study takes the place of the case, unless it has no catalog and only changes or sweeps a case."""
        if self.study is None:
            return True
        for case in (override for override in _picks_of_a_case(job) if self.study.has_catalog):
            raise InputError(
                f"{case} cannot take effect: the study takes the place of the case. Leave one of them out."
            )
        return self.study.is_only_for_hydra or bool(_picks_of_a_case(job))

    def picked(self, job: JobOverrides) -> Picked:
        return self.options.picked(_options_of(job), with_case=self.has_case(job))

    def hydra_config(self, job: JobOverrides) -> DictConfig:
        """Return a config that holds Hydra's own settings under the key `hydra`."""
        config = self.options.composed_by_hydra(_options_of(job), with_case=self.has_case(job))
        config.hydra.mode = RunMode.MULTIRUN if self.is_sweep else RunMode.RUN
        return config

    def hydra_arguments(self, job: JobOverrides) -> list[str]:
        return self.options.arguments(_options_of(job), self.has_case(job))

    def _combinations(self, overrides: Sequence[Override]) -> list[JobOverrides]:
        return list(itertools.product(*(override.choices(self.options.folders) for override in overrides)))

    def _option_folders(self, command: Command, typed_for_hydra: Sequence[Override]) -> OptionFolders:
        settings = dict(self.study.hydra_settings) if self.study else {}
        for_hydra = []
        if any(override.key == "hydra/launcher" for override in typed_for_hydra):
            settings.pop("launcher", None)
        elif self.study and self.study.launcher:
            for_hydra.append(f"hydra/launcher={self.study.launcher}")
        for key, value in flattened(settings, "hydra."):
            if not key.startswith(("hydra.mode", "hydra.searchpath", "hydra.job.", PARAMETERS_KEY)):
                for_hydra.append(f"{key}={in_grammar(value)}")
        for override in typed_for_hydra:
            if sweep_parameters.is_about_parameters(override):
                continue
            if override.is_sweep:
                raise InputError(
                    f"{override} gives several values, but Hydra's own settings cannot be swept. Give one."
                )
            for_hydra.append(override.escaped)
        return OptionFolders(
            command.config_name or value_at(settings, "job.config_name") or CONFIG_NAME,
            [*filter(None, [command.config_path]), CONF_DIR, *command.config_dirs],
            self.study,
            for_hydra,
        )

    def _declared_in_study(self) -> list[Override]:
        if (study := self.study) is None:
            return []

        def from_home(written: str) -> str:
            path = path_in(study.folder, written)
            return os.fspath(path.relative_to(self.home) if path.is_relative_to(self.home) else path)

        parameters = value_at(study.hydra_settings, "sweeper.params")
        declared = sweep_parameters.declared_overrides(parameters, self.options.folders)
        return [override.with_paths_changed(from_home) for override in declared]

    def _not_set_by(self, typed: Sequence[Override], declared: Sequence[Override]) -> list[Override]:
        """Values are applied after options, so a declared `target.sil` would beat a typed `target=sil3`."""
        groups = {override.key.partition(".")[0] for override in declared if not override.is_option}
        options = [option.choices(self.options.folders)[0] for option in _options_of(typed) if option.key in groups]
        job = sweep_parameters.last_of_each([*self.shared_overrides, *options]) if options else self.shared_overrides
        _, set_by_options = self.picked(job).changes({option.key for option in options})
        keys = dict(flattened(set_by_options))
        return [override for override in declared if override.key not in keys]

    def _mode(self, typed_for_hydra: Sequence[Override]) -> str:
        in_study = self.study.hydra_settings.get("mode") if self.study else None
        typed = [override.value for override in typed_for_hydra if override.key == "hydra.mode"]
        return str(typed[-1] if typed else in_study or self._hydra_settings.get("mode")).lower()


def _options_of(job: JobOverrides) -> list[Override]:
    return [override for override in job if override.is_option]


def _picks_of_a_case(job: JobOverrides) -> list[Override]:
    return [override for override in _options_of(job) if override.key == "case"]
