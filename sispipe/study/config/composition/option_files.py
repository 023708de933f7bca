"""The option files that a job is made of. Hydra says which they are and in what order, and sispipe reads them.

Hydra's own merge would lose what precedence needs: which file a value came from, and how it was spelt.
"""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from importlib.resources import files
from pathlib import Path
from threading import Lock
from typing import Any

import hydra
from cachetools import LRUCache, cached
from hydra.core.config_loader import ConfigLoader
from hydra.core.default_element import ResultDefault
from hydra.core.global_hydra import GlobalHydra
from hydra.types import RunMode
from omegaconf import DictConfig

from sispipe.domain.errors import InputError
from sispipe.study.config.composition.hydra_state import JOB_NAME, VERSION_BASE, own_hydra
from sispipe.study.config.composition.overrides import PACKAGED_GROUPS, Override
from sispipe.study.config.composition.paths import with_paths_in
from sispipe.study.config.composition.sources import merged, nested, value_at
from sispipe.study.config.composition.study_file import StudyFile
from sispipe.study.config.default_files import set_by_option
from sispipe.study.config.packaged import CONF_DIR
from sispipe.study.config.schema import GROUPS
from sispipe.study.config.values import checked_mapping
from sispipe.study.config.yaml_file import as_number

CONFIG_NAME = "config"
PACKAGED_CONFIG = CONF_DIR / f"{CONFIG_NAME}.yaml"


@dataclass(frozen=True)
class OptionFile:
    name: str  # below its folder and without the suffix, such as target/sil3
    path: Path
    package: str  # the key that its content goes under, such as case.target
    content: Mapping[str, Any]  # nested as in the whole config

    @property
    def group(self) -> str:
        return self.name.rpartition("/")[0]


@dataclass(frozen=True)
class Picked:
    files: tuple[OptionFile, ...]
    choices: Mapping[str, str]  # as in hydra.runtime.choices

    def part(self, key: str) -> dict[str, Any]:
        parts = (checked_mapping(f"{key} in {file.path}", file.content.get(key)) for file in self.files)
        return reduce(merged, parts, {})

    def changes(self, typed_groups: Collection[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return what an experiment or a primary config sets, and what the options of these groups set on top of it."""
        preset: dict[str, Any] = {}
        typed: dict[str, Any] = {}
        for file in self.files:
            content = {key: value for key, value in file.content.items() if key not in ("case", "hydra")}
            if file.group in typed_groups and file.group in GROUPS:
                typed = merged(typed, content)
            else:
                preset = merged(preset, content)
        return preset, typed


class OptionFolders:
    def __init__(
        self, config_name: str, folders: Sequence[Path], study: StudyFile | None, for_hydra: Sequence[str]
    ) -> None:
        self.config_name = config_name.removesuffix(".yaml")
        self._own_folders, self._study_folders = folders, study.option_folders if study else []
        self._home = Path.cwd()
        self._study_home = study.folder if study else self._home
        self._for_hydra = list(for_hydra)
        self._search_path = [override for override in for_hydra if override.lstrip("+").startswith("hydra.searchpath=")]
        self._picked: dict[tuple[str, ...], Picked] = {}
        self._contents: dict[tuple[Path, str], Mapping[str, Any]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Hydra's loader holds plugin classes, which cannot be pickled once Hydra has scanned for plugins again."""
        return {name: value for name, value in vars(self).items() if name != "loader"}

    @cached_property
    def loader(self) -> ConfigLoader:
        first, *further = *self._study_folders, *self._own_folders
        with own_hydra(further):
            hydra.initialize_config_dir(str(first), JOB_NAME, VERSION_BASE)
            return GlobalHydra.instance().config_loader()

    @cached_property
    def folders(self) -> tuple[Path, ...]:
        sources = self._primary_runtime.config_sources if self._primary_runtime else ()
        named = (
            Path(source.path).absolute() if source.schema == "file" else Path(str(files(source.path.replace("/", "."))))
            for source in sources
            if source.provider.startswith("hydra.searchpath") and source.schema in ("file", "pkg")
        )
        return (*self._study_folders, *self._own_folders, *named)

    @cached_property
    def is_packaged(self) -> bool:
        """Tell whether the primary config is conf/config.yaml."""
        return _found_in((*self._study_folders, *self._own_folders), self.config_name) == PACKAGED_CONFIG

    def picked(self, options: Sequence[Override], *, with_case: bool) -> Picked:
        arguments = tuple(self.arguments(options, with_case))
        if self.is_packaged and arguments == ("~case",):
            return Picked((), {})  # a study by itself needs no Hydra
        if arguments not in self._picked:
            may_need_plugins = self._for_hydra or any(option.key not in ("case", *GROUPS) for option in options)
            is_fixed = self.is_packaged and self.folders == (CONF_DIR,) and not may_need_plugins
            entries = _packaged_entries(self, arguments) if is_fixed else self.entries(arguments)
            option_files = tuple(filter(None, map(self._file_of, entries)))
            self._picked[arguments] = Picked(option_files, _choices_of(entries, options))
        return self._picked[arguments]

    def entries(self, arguments: Sequence[str]) -> Sequence[ResultDefault]:
        with own_hydra():
            return self.loader.compute_defaults_list(self.config_name, list(arguments), RunMode.MULTIRUN).defaults

    def composed_by_hydra(self, options: Sequence[Override], *, with_case: bool) -> DictConfig:
        self.picked(options, with_case=with_case)  # checks the files first
        with own_hydra():
            return self.loader.load_configuration(self.config_name, self.arguments(options, with_case), RunMode.RUN)

    @cached_property
    def _primary_runtime(self) -> Any:
        """Only a composition can tell this of a user's own primary config or search path: its groups and folders."""
        if self.is_packaged and not self._search_path:
            return None
        with own_hydra():
            return self.loader.load_configuration(self.config_name, self._search_path, RunMode.MULTIRUN).hydra.runtime

    def arguments(self, options: Sequence[Override], with_case: bool) -> list[str]:
        """Hydra wants a `+` before a group that the primary config does not list, and none before one that it does."""
        listed = self._primary_runtime.choices if self._primary_runtime else ("case", *GROUPS)
        arguments = [] if with_case or "case" not in listed else ["~case"]
        for option in options:
            if option.key in PACKAGED_GROUPS and not option.escaped.startswith("~"):
                arguments.append(("" if option.key in listed else "+") + option.escaped.lstrip("+"))
            else:
                arguments.append(option.escaped)
        return [*arguments, *self._for_hydra]

    def _file_of(self, entry: ResultDefault) -> OptionFile | None:
        """Return None for one of Hydra's own."""
        name, package = str(entry.config_path).removesuffix(".yaml"), entry.package or ""
        path = _found_in(self.folders, name)
        if path is None:
            if re.fullmatch(r"hydra/[\w/]+", name):
                return None
            raise InputError(f"The option {name} is no YAML file. Put it into the folder that --config-dir names.")
        if (path, package) not in self._contents:
            self._contents[path, package] = self._read(path, package)
        return OptionFile(name, path, package, self._contents[path, package])

    def _read(self, path: Path, package: str) -> Mapping[str, Any]:
        own = {key: value for key, value in set_by_option(path).items() if key != "defaults"}
        if package == "experiment" or ("hydra" in own and package.partition(".")[0] in PACKAGED_GROUPS):
            raise InputError(
                f"{path} can set keys outside its group only if its first line is `# @package _global_`. Add that "
                "line, and save the file without a byte-order mark."
            )
        users_folders = (folder for folder in self.folders if folder not in self._study_folders)
        is_users_choice = any(path.is_relative_to(folder) for folder in users_folders)
        if not is_users_choice and re.search(r"\bhydra\b", " ".join([package, *own])):
            raise InputError(
                f"{path} configures Hydra, which a file that only a study names may not. Name its folder with "
                "--config-dir instead."
            )
        # A file that only the study names is part of that study, so its paths start where the study's do.
        folder = self._home if is_users_choice else self._study_home
        content = _prepared(nested(package, own), folder)
        is_of_case = isinstance(content.get("case"), Mapping)
        return content | {"case": _prepared(content["case"], folder)} if is_of_case else content


# The packaged files never change, and Hydra takes longer to list them than most cases take to solve.
_packaged_entries = cached(LRUCache(1_000), lambda _, arguments: arguments, Lock())(OptionFolders.entries)


def _found_in(folders: Sequence[Path], name: str) -> Path | None:
    paths = (Path(os.path.normpath(folder / f"{name}.yaml")) for folder in folders)
    return next((path for path in paths if path.is_file()), None)


def _choices_of(entries: Sequence[ResultDefault], options: Sequence[Override]) -> dict[str, str]:
    """The entry of a file that has a defaults list of its own has no `override_key`, so its folder stands in."""
    choices = {}
    for entry in (entry for entry in entries if not entry.primary and entry.config_path != "hydra/config"):
        group, _, option = str(entry.config_path).rpartition("/")
        is_in_place = entry.package in ("", group.replace("/", "."))
        choices[entry.override_key or (group if is_in_place else f"{group}@{entry.package}")] = option
    choices |= {option.key: option.value for option in options if isinstance(option.value, str)}
    return {key: option.removesuffix(".yaml") for key, option in choices.items() if key}


def _prepared(config: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    if isinstance(rows := value_at(config, "catalog.components"), list):
        config = merged(config, nested("catalog.components", [_with_numbers(row) for row in rows]))
    return with_paths_in(config, folder)


def _with_numbers(row: Any) -> Any:
    """The schema has no types for cells, so their figures would stay text in a run's config.yaml."""
    if not isinstance(row, Mapping):
        return row
    return {column: cell if column in ("stage", "name") else as_number(cell) for column, cell in row.items()}
