"""A study file or an option file as plain data.

Every scalar but null is read as text, and the schema says what it means. So `010` and `no` stay names where a name is
wanted, `.5e3` is a number where a number is, and no tag or `${...}` can make anything run.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_STUDY_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from sispipe.study.notation.text import decode, read_bytes

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")),
}
_MERGE_KEY = "<<"
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_TOO_DEEP = f"the nesting is deeper than the limit of {MAX_YAML_DEPTH} levels. Flatten it."


def read_yaml(path: Path, *, may_be_empty: bool = False) -> dict[str, Any]:
    text, _ = decode(read_bytes(path, "study file", MAX_STUDY_BYTES), path.name)
    try:
        documents = _Reader(yaml.parse(text, Loader=_LOADER), path.name).documents()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        if "nesting depth" in problem:  # the parser looks ahead, and may meet its own limit first
            raise InputError(f"{path.name}{where}: {_TOO_DEEP}") from None
        raise InputError(
            f"{path.name}{where} is not valid YAML: {problem}. Use plain spaces, not tabs, and put text that holds "
            "any of : # [ { in single quotes."
        ) from None
    if may_be_empty and not documents:
        return {}
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(
            f"{path.name} must hold one mapping of keys, such as `catalog:`. `sispipe-init` writes an example."
        )
    return documents[0]


def as_number(text: Any) -> Any:
    if not isinstance(text, str) or not _NUMBER.fullmatch(text):
        return text
    return int(text) if text.removeprefix("-").isdecimal() else float(text)


class _Reader:
    def __init__(self, events: Iterator[yaml.Event], file_name: str) -> None:
        self._events, self._file_name = events, file_name
        self._anchors: dict[str | None, tuple[Any, int]] = {}  # with the number of values that each stands for
        self._values = 0

    def documents(self) -> list[Any]:
        read = [self._value(event, 0) for event in self._events if isinstance(event, yaml.NodeEvent)]
        return [document for document in read if document is not None]

    def _value(self, event: Any, depth: int) -> Any:
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor} has no finished anchor. Define it further up.")
            value, size = self._anchors[event.anchor]
            self._count(event, size)
            return value
        self._count(event, 1)
        if event.tag not in _PLAIN_TAGS:
            raise self._error(event, f"the tag {event.tag} is not allowed. A study file holds plain data: remove it.")
        if depth > MAX_YAML_DEPTH:
            raise self._error(event, _TOO_DEEP)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._members()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._members():
            key = self._value(event, depth)
            value = self._value(next(self._events), depth)
            if not isinstance(key, str):
                raise self._error(
                    event, "a key is not a plain name. Put text that begins with { or [ in single quotes."
                )
            if key in own:
                raise self._error(event, f"duplicate key {key!r}. Keep one of the two.")
            if key != _MERGE_KEY:
                own[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise self._error(event, f"{_MERGE_KEY} merges mappings only. Point it at one.")
                merged = source | merged
        return merged | own

    def _members(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: yaml.Event, values: int) -> None:
        self._values += values
        if self._values > MAX_YAML_VALUES:
            raise self._error(
                event, f"with its aliases expanded, the file passes the limit of {MAX_YAML_VALUES:,} values. Use fewer."
            )

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._file_name}, line {event.start_mark.line + 1}: {problem}")
