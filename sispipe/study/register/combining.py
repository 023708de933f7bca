"""A register's cell beside the study's setting: they must agree, unless the command line gives the setting."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sispipe.study.config.composition.sources import flattened
from sispipe.study.notation.text import folded
from sispipe.study.register.rows import Given, RegisterRows, is_same, plain_value, shown_value

Settings = dict[str, Any]


class Combiner:
    def __init__(self, rows: RegisterRows, command_line: Mapping[str, Any], overruled: Sequence[str]) -> None:
        """A run's config.yaml has no command line, so it lists in `overruled` the keys at which that won."""
        self.rows, self.overruled = rows, list(overruled)
        self._winning = {folded(key) for key in (*dict(flattened(command_line)), *overruled)}
        self.origins: dict[str, tuple[int, str | None]] = {}  # by config key, the row and the column that gave it

    def is_overruled(self, key: str) -> bool:
        """Ask this only where the study and the register differ, since the key is then recorded."""
        if folded(key) in self._winning and folded(key) not in map(folded, self.overruled):
            self.overruled.append(key)
        return folded(key) in self._winning

    def take(self, own: Settings, section: str, key: str, given: Given, column: str) -> None:
        value, path = plain_value(given.value), f"{section}.{key}"
        if key not in own:
            own[key], self.origins[path] = value, (given.row, column)
        elif not _agree(own[key], value) and not self.is_overruled(path):
            self.conflict(given.row, column, shown_value(value), path, own[key])

    def conflict(self, row: int, column: str | None, here: str, path: str, in_study: Any) -> None:
        problem = f"the register gives {here}, and the study {path} = {shown_value(in_study)}. Keep one of them."
        self.rows.report(row, column, problem)


def copied(by_name: Mapping[str, Settings]) -> tuple[dict[str, Settings], dict[str, str]]:
    return {name: dict(settings) for name, settings in by_name.items()}, {folded(name): name for name in by_name}


def _agree(in_study: Any, in_register: Any) -> bool:
    first, second = (sorted(each, key=str) if isinstance(each, list) else [each] for each in (in_study, in_register))
    return len(first) == len(second) and all(
        math.isclose(one, other) if isinstance(one, float) else is_same(one, other)
        for one, other in zip(first, second, strict=True)
    )
