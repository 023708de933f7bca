"""A user's study, from a file or a mapping. It never passes through OmegaConf, so none of its text is expanded."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from sispipe.domain.errors import InputError
from sispipe.study.config.composition.paths import path_in, with_paths_in
from sispipe.study.config.composition.sources import merged
from sispipe.study.config.default_files import set_by_option
from sispipe.study.config.packaged import CONF_DIR, group_options
from sispipe.study.config.run_schema import HYDRA_IN_A_STUDY, plain_word
from sispipe.study.config.schema import GROUPS
from sispipe.study.config.values import is_list
from sispipe.study.config.yaml_file import read_yaml
from sispipe.study.messages import choose_from, shown

StudySource = Mapping[str, Any] | str | os.PathLike[str] | None

_LAUNCHER = "hydra/launcher"
_NOT_SETTINGS = ("defaults", "case", "hydra")


class StudyFile:
    """Only `settings` reports that the study cannot be read, so that each job of a sweep fails with that error."""

    def __init__(self, source: StudySource, home: Path) -> None:
        if not isinstance(source, Mapping | str | os.PathLike):
            raise InputError(f"study = {shown(source)} is not valid. Use a mapping, a path or None.")
        self._source = source
        self.path = None if isinstance(source, Mapping) else home / Path(source).expanduser()
        self.folder = self.path.parent if self.path else home

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the content, which may hold credentials: a launcher may save what it pickles."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_content")}

    def settings(self) -> dict[str, Any]:
        """Return its keys over those of the options that it picks, with absolute paths."""
        content = self._content
        for entry in self._defaults:
            if not isinstance(entry, Mapping) and entry != "_self_":
                raise InputError(f"defaults holds {shown(entry)}. Write each entry as `- group: option`.")
        picks = {group: option for group, option in self._picks.items() if group not in ("case", _LAUNCHER)}
        options = {group: _packaged_option(group, option) for group, option in picks.items()}
        own = {
            key: value
            for key, value in content.items()
            if key not in _NOT_SETTINGS and not (key in GROUPS and isinstance(value, str))
        }
        return with_paths_in(merged(options, own), self.folder)

    @property
    def case(self) -> str | None:
        case = self._picks.get("case", self._content_if_readable.get("case"))
        return None if case is None else plain_word("case", case)

    @property
    def launcher(self) -> str | None:
        return plain_word(_LAUNCHER, self._picks[_LAUNCHER]) if _LAUNCHER in self._picks else None

    @cached_property
    def hydra_settings(self) -> dict[str, Any]:
        return HYDRA_IN_A_STUDY("hydra", self._content_if_readable.get("hydra"))

    @property
    def option_folders(self) -> list[Path]:
        written = (entry.removeprefix("file://") for entry in self.hydra_settings.get("searchpath", ()))
        folders = [Path(os.path.normpath(path_in(self.folder, entry))) for entry in written]
        for folder in (folder for folder in folders if not folder.is_dir()):
            raise InputError(f"hydra.searchpath names {folder}, which is not a folder. Check the path.")
        return folders

    @property
    def has_catalog(self) -> bool:
        return "catalog" in self._content_if_readable or "catalog" in self._picks

    @property
    def is_only_for_hydra(self) -> bool:
        """Tell whether it only says how to run something else, as a sweep over the cases does."""
        keys = {*self._content_if_readable, *self._picks} - {"defaults", _LAUNCHER}
        return keys == {"hydra"}

    @cached_property
    def _content(self) -> dict[str, Any]:
        source: Any = read_yaml(self.path) if self.path else self._source
        plain: Any = OmegaConf.to_container(source, resolve=False) if isinstance(source, DictConfig) else source
        return {str(key): value for key, value in plain.items()}

    @cached_property
    def _content_if_readable(self) -> dict[str, Any]:
        with suppress(InputError):
            return self._content
        return {}

    @property
    def _defaults(self) -> list[Any]:
        defaults = self._content_if_readable.get("defaults") or []
        return list(defaults) if is_list(defaults) else [defaults]

    @cached_property
    def _picks(self) -> dict[str, Any]:
        """A study may pick packaged options as a case does, in `defaults`, or briefly as in `target: sil3`."""
        content = self._content_if_readable
        picks = {group: content[group] for group in GROUPS if isinstance(content.get(group), str)}
        for entry in (entry for entry in self._defaults if isinstance(entry, Mapping)):
            picks |= {str(group).removeprefix("override ").lstrip("/"): option for group, option in entry.items()}
        return picks


def _packaged_option(group: str, option: Any) -> dict[str, Any]:
    if group not in GROUPS:
        raise InputError(f"defaults names the group {group!r}. {choose_from(group, [*GROUPS, 'case', _LAUNCHER])}")
    if option not in group_options(group):
        hint = " To read a file, write catalog: {file: PATH}." if group == "catalog" else ""
        raise InputError(
            f"{group}: {shown(option)} is not an option. {choose_from(str(option), group_options(group))}{hint}"
        )
    return set_by_option(CONF_DIR / group / f"{option}.yaml")
