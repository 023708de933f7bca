"""The user's own names for stages, subsystems and devices, which match in any case."""

from collections.abc import Iterable, Mapping
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.formatting import listed
from sispipe.domain.system.component import Component
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded


class StageNames:
    def __init__(self, names: Iterable[str]) -> None:
        self._spelling = {folded(name): name for name in names}

    def __contains__(self, name: str) -> bool:
        return folded(name) in self._spelling

    def resolve(self, key: str, name: str) -> str:
        if name not in self:
            raise InputError(
                f"{key} names the stage {name!r}, which has no rows in the catalog. Add some, give it `uses`, or "
                f"correct the name. {choose_from(name, self._spelling.values())}"
            )
        return self._spelling[folded(name)]

    def resolve_keys(self, key: str, by_name: Mapping[str, Any]) -> dict[str, Any]:
        resolved = {self.resolve(key, name): value for name, value in by_name.items()}
        if len(resolved) < len(by_name):
            raise InputError(f"{key} names a stage twice, in different case. Keep one entry.")
        return resolved


def check_distinct(key: str, names: Iterable[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if folded(name) in seen:
            raise InputError(f"{key} names the {what} {name!r} twice. Keep one entry.")
        seen.add(folded(name))


def units_named(key: str, given: int | list[str], offers: Iterable[Component]) -> tuple[str, ...]:
    spelling = {folded(component.name): component.name for component in offers}
    if isinstance(given, int):
        if len(spelling) > 1:
            raise InputError(
                f"{key} = {given} does not say which of the stage's types. List the units by name, from: "
                f"{listed(spelling.values())}."
            )
        return (*spelling.values(),) * given
    for name in (name for name in given if folded(name) not in spelling):
        raise InputError(
            f"{key} names {name!r}, which the stage does not offer. {choose_from(name, spelling.values())}"
        )
    return tuple(spelling[folded(name)] for name in given)
