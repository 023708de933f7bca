"""Precedence: the defaults, then the case or the study, then an experiment, then the command line."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.study.config.schema import GROUPS, STUDY
from sispipe.study.config.values import is_list
from sispipe.study.notation.text import folded

# The keys below these are a user's own names, which match whatever their case.
_BY_NAME = (
    *("stages.", "subsystems.", "functions.", "budgets.", "design.", "columns."),
    *("hazards.", "causes.", "layers.", "modifiers."),
)


@dataclass(frozen=True)
class Sources:
    """One job's config is made of these, as unchecked plain data. None of their text has been expanded."""

    base: Mapping[str, Any]  # the case, or the study in its place
    changes: tuple[Mapping[str, Any], ...] = ()  # each wins over those before it; the last is the command line
    case: str | None = None
    base_is_default_case: bool = False  # nobody asked for this case

    @property
    def changed(self) -> Mapping[str, Any]:
        return _combined(self.changes)

    @property
    def command_line(self) -> Mapping[str, Any]:
        return self.changes[-1] if self.changes else {}

    def unchecked_config(self) -> dict[str, Any]:
        return _combined((self.base, *self.changes))

    def config(self) -> dict[str, Any]:
        return STUDY("", self.unchecked_config())


def merged(lower: Any, upper: Any, key: str = "") -> Any:
    """Mappings are merged, and anything else is replaced. Neither argument is changed."""
    if not isinstance(upper, Mapping):
        return upper
    if is_list(lower):  # catalog.components.2.cost=5
        items = list(lower)
        for place, value in upper.items():
            if not str(place).isdecimal() or int(place) >= len(items):
                raise InputError(f"{key}{place} does not exist: the list has {len(items)} entries, counted from 0.")
            items[int(place)] = merged(items[int(place)], value, f"{key}{place}.")
        return items
    if not isinstance(lower, Mapping):
        return upper
    both = dict(lower)
    spelling = {folded(str(name)): name for name in lower} if key.endswith(_BY_NAME) else {}
    for name, value in upper.items():
        name = spelling.get(folded(str(name)), name)
        both[name] = merged(lower.get(name), value, f"{key}{name}.")
    return both


def nested(dotted_key: str, value: Any) -> Any:
    """`a.b` and 1 give {a: {b: 1}}. The empty key gives the value itself."""
    return reduce(lambda inner, part: {part: inner}, reversed(dotted_key.split(".") if dotted_key else []), value)


def flattened(mapping: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def value_at(config: Any, dotted_key: str) -> Any:
    """Return None where the config has no such key."""
    for part in dotted_key.split("."):
        config = config.get(part) if isinstance(config, Mapping) else None
    return config


def _combined(sources: tuple[Mapping[str, Any], ...]) -> dict[str, Any]:
    config: dict[str, Any] = {}
    for place, source in enumerate(sources):
        config = merged(config, _still_applying(source, reduce(merged, sources[place + 1 :], {})))
    return config


def _still_applying(source: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """A later switch to another kind or catalog sets aside what belonged to the old one."""
    source = dict(source)
    for group in (*GROUPS, "register", "lopa"):
        chosen, values = later.get(group), source.get(group)
        if not (isinstance(chosen, Mapping) and isinstance(values, Mapping)):
            continue
        dropped = GROUPS[group].idle_keys(values, chosen["kind"]) if "kind" in chosen and group in GROUPS else []
        if group == "catalog" and is_list(chosen.get("components")):
            dropped = list(values)
        elif chosen.get("file") and not str(chosen["file"]).lower().endswith(".xlsx"):
            dropped = ["sheet"]
        source[group] = {key: value for key, value in values.items() if key not in dropped}
    if value_at(later, "optimizer.kind") not in (None, "fixed"):
        source = {key: value for key, value in source.items() if key not in ("design", "links")}
    return source
