"""The declaration of a config key, and the checking of a mapping of such keys."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.study.config.values import Checker, checked_mapping
from sispipe.study.messages import choose_from, raise_problems, shown


@dataclass(frozen=True)
class Setting:
    check: Checker  # its type, range and unit
    description: str  # for docs/reference.md, in Markdown
    default: Any = None  # filled in from conf/ for every key that a file there lists
    kinds: tuple[str, ...] = ()  # those of its group's kinds whose files list it; empty: it takes effect under all


class Section(Checker):
    def __init__(self, settings: Mapping[str, Setting], *, fill_defaults: bool = True) -> None:
        super().__init__(self._checked, "mapping")
        self.settings, self._fill_defaults = settings, fill_defaults

    def setting_at(self, dotted_key: str) -> Setting | None:
        """Return None for an unknown key, and for one below a list or a user's own name."""
        first, _, rest = dotted_key.partition(".")
        setting = self.settings.get(first)
        if setting is None or not rest:
            return setting
        return setting.check.setting_at(rest) if isinstance(setting.check, Section) else None

    def idle_keys(self, values: Mapping[str, Any], kind: Any) -> list[str]:
        """Return the keys that differ from their defaults, although this kind does not read them."""
        return [
            key
            for key, setting in self.settings.items()
            if setting.kinds and kind not in setting.kinds and values.get(key, setting.default) != setting.default
        ]

    def _checked(self, key: str, value: Any) -> dict[str, Any]:
        given = checked_mapping(key, value)
        prefix = f"{key}." if key else ""
        problems = [
            f"Unknown key {prefix}{entry} = {shown(given[entry])}. {self._remedy(str(entry))}"
            for entry in given
            if entry not in self.settings
        ]
        checked = {}
        for entry, setting in self.settings.items():
            try:
                if entry in given or self._fill_defaults:
                    checked[entry] = setting.check(prefix + entry, given.get(entry, setting.default))
            except InputError as error:
                problems += [line.removeprefix("  - ") for line in str(error).splitlines()[1:]] or [str(error)]
        raise_problems(problems)
        return checked

    def _remedy(self, entry: str) -> str:
        if "." in entry:
            return "In a file, write each part of a key on a line of its own, indented under the one before."
        for group, setting in self.settings.items():
            if isinstance(setting.check, Section) and entry in setting.check.settings:
                return f"Did you mean {group}.{entry}?"
        return choose_from(entry, self.settings)


def with_defaults(settings: Mapping[str, Setting], defaults: Mapping[str, Any]) -> dict[str, Setting]:
    return {
        key: replace(setting, default=setting.check(key, defaults[key])) if key in defaults else setting
        for key, setting in settings.items()
    }
