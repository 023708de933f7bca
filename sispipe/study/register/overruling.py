"""Where a setting wins over the register's cell, and is no contradiction."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sispipe.study.notation.text import folded


class Overruling:
    """The command line wins. A run's config.yaml has no command line, so it lists the keys in `register.overruled`."""

    def __init__(self, command_line: Mapping[str, Any], listed: Sequence[str]) -> None:
        self._allowed = {folded(key) for key in (*_dotted_keys(command_line), *listed)}
        self.keys = list(listed)

    def holds_for(self, key: str) -> bool:
        """To be asked only where the two differ, since the key is then recorded."""
        if folded(key) not in self._allowed:
            return False
        if folded(key) not in map(folded, self.keys):
            self.keys.append(key)
        return True


def _dotted_keys(settings: Mapping[str, Any]) -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from (f"{key}.{inner}" for inner in _dotted_keys(value))
        else:
            yield str(key)
