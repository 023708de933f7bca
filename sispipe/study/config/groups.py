"""Config groups that have a `kind`. The files in conf/ say which kinds there are, and which keys each one reads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sispipe.study.config.default_files import comment_on, defaults_by_kind, shared_defaults
from sispipe.study.config.sections import Section, Setting, with_defaults
from sispipe.study.config.values import Checker, checked_mapping, flag, list_of, number, one_of, optional, text
from sispipe.study.config.yaml_file import as_number

_MOST_LIST_ENTRIES = 1000


class Group(Section):
    """A group's config holds every key. One that the kind does not read has the default of the first that does."""

    def __init__(self, group: str, kind_description: str, declared: Mapping[str, Setting]) -> None:
        shared, files = shared_defaults()[group], defaults_by_kind(group)
        kinds = sorted(files, key=lambda kind: (kind != shared["kind"], kind))
        declared = {"kind": Setting(one_of(*kinds), kind_description), **declared}
        # For each kind, the settings that take effect under it.
        self.settings_by_kind = {kind: _settings_of_kind(group, declared, shared | files[kind]) for kind in kinds}
        settings = with_defaults(declared, shared)
        for key in dict.fromkeys(key for kind in kinds for key in files[kind] if key not in shared):
            readers = tuple(kind for kind in kinds if key in files[kind])
            settings[key] = replace(self.settings_by_kind[readers[0]][key], kinds=readers)
        super().__init__(settings)

    def __call__(self, key: str, value: Any) -> Any:
        return Section({**self.settings, **self._own_settings(checked_mapping(key, value))})(key, value)

    def _own_settings(self, given: Mapping[str, Any]) -> Mapping[str, Setting]:
        """Return nothing for an unknown kind, which the check then reports together with any other problem."""
        kind = given.get("kind", self.settings["kind"].default)
        return self.settings_by_kind.get(str(kind).strip().lower(), {})


class TunedGroup(Group):
    """The optimizers differ in their defaults for one key. So null stands for the default of the kind in use, and the
    checked config leaves out the keys of the other kinds."""

    def __init__(self, group: str, kind_description: str, declared: Mapping[str, Setting]) -> None:
        super().__init__(group, kind_description, declared)
        self.settings = {
            key: replace(setting, check=optional(setting.check), default=None) if setting.kinds else setting
            for key, setting in self.settings.items()
        }

    def __call__(self, key: str, value: Any) -> Any:
        tuning = {entry for entry, setting in self.settings.items() if setting.kinds}
        given = checked_mapping(key, value)
        given = {entry: item for entry, item in given.items() if item is not None or entry not in tuning}
        checked, own = super().__call__(key, given), self._own_settings(given)
        return {entry: item for entry, item in checked.items() if entry in own or entry in given}


def _settings_of_kind(group: str, declared: Mapping[str, Setting], defaults: Mapping[str, Any]) -> dict[str, Setting]:
    """A key that the schema does not declare takes the type of its default, and its comment as its description."""
    settings = {}
    for key, default in defaults.items():
        setting = declared.get(key) or Setting(_type_of(default), comment_on(group, defaults["kind"], key))
        settings[key] = replace(setting, check=optional(setting.check)) if default is None else setting
    return with_defaults(settings, defaults)


def _type_of(default: Any) -> Checker:
    if isinstance(default, list):
        return list_of(_type_of(default[0]) if default else text, _MOST_LIST_ENTRIES)
    if default is None or not isinstance(as_number(default), str):
        return number(whole=isinstance(as_number(default), int))
    return flag if default.lower() in ("true", "false") else text
