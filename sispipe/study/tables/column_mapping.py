"""The user's own word on what a header means: the setting `columns`."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sispipe.study.messages import choose_from
from sispipe.study.notation.text import folded, identifier, with_plain_widths
from sispipe.study.tables.header_units import with_stated_unit
from sispipe.study.tables.headers import MAPPED_RANK, Header, Vocabulary

IGNORE = "ignore"


def target_problem(target: str, vocabulary: Vocabulary) -> str | None:
    """Return what is wrong with the right-hand side of an entry. It is written like a header, so it may have a unit."""
    header = vocabulary.header_of(target)
    if target.casefold() != IGNORE and not header.is_known:
        return choose_from(target, [IGNORE, *vocabulary.columns], most=len(vocabulary.columns) + 1)
    return None if header.has_fitting_unit else f"The unit {header.unit!r} is not understood for {header.name}."


def target_name(column: str, part: str) -> str:
    """Return the right-hand side of an entry, such as `sensor.vote`. A part's own mark follows a space."""
    group = part.partition(" ")[0]
    return f"{group}.{column}" if group else column


class ColumnMapping:
    """A mapping reads the headers of one table, by the user's entries first and then by the vocabulary."""

    def __init__(self, section: str, vocabulary: Vocabulary, entries: Mapping[str, str | None]) -> None:
        """`section` is that of the config in which the table is named. A null lifts an entry."""
        self.section, self.vocabulary = section, vocabulary
        self.setting = f"{section}.columns"
        self._entries = {key: target for key, target in entries.items() if target is not None}

    def headers(self, titles: Sequence[str], units: Sequence[str] = ()) -> list[Header]:
        """`units` are those of a row under the titles."""
        targets = self._targets(titles)
        return [
            self._header(title, unit, targets.get(title))
            for title, unit in zip(titles, units or [""] * len(titles), strict=True)
        ]

    def ignored(self, titles: Sequence[str]) -> list[str]:
        return [title for title, target in self._targets(titles).items() if target.casefold() == IGNORE]

    def problems(self, titles: Sequence[str], source: str) -> Iterator[str]:
        first_key: dict[str, str] = {}
        for key, target in self._entries.items():
            named = _titles_named(key, titles)
            if not named:
                yield f"{self.setting} names {key!r}, which is no header of {source}. {choose_from(key, titles)}"
            elif len(named) > 1:
                yield f"{self.setting} names {key!r}, which fits {' and '.join(map(repr, named))}. Write one in full."
            elif self._entries[first_key.setdefault(named[0], key)] != target:
                yield f"{self.setting} names one header twice, as {first_key[named[0]]!r} and {key!r}. Keep one entry."

    def is_mapped(self, title: str) -> bool:
        return bool(self._targets([title]))

    def with_entries(self, proposals: Mapping[str, str], titles: Sequence[str]) -> dict[str, str]:
        kept = {key: to for key, to in self._entries.items() if proposals.keys().isdisjoint(_titles_named(key, titles))}
        return {**kept, **proposals}

    def on_the_command_line(self, proposals: Mapping[str, str], titles: Sequence[str]) -> str | None:
        """Return None if some header cannot be written in an override."""
        keys = [self.key_of(title, titles) for title in proposals]
        return shlex.join(map("{}={}".format, keys, proposals.values())) if all(keys) else None

    def in_the_study_file(self, proposals: Mapping[str, str], titles: Sequence[str]) -> str:
        """The line repeats the present entries, as it takes their place."""
        entries = self.with_entries(proposals, titles).items()
        return f"columns: {{{', '.join(f'{_quoted(key)}: {_quoted_if_needed(to)}' for key, to in entries)}}}"

    def key_of(self, title: str, titles: Sequence[str]) -> str | None:
        keys = (key for key in (identifier(title), title) if not re.search("[.=]", key))
        return next((f"{self.setting}.{key}" for key in keys if _titles_named(key, titles) == [title]), None)

    def _targets(self, titles: Sequence[str]) -> dict[str, str]:
        return {title: target for key, target in self._entries.items() for title in _titles_named(key, titles)}

    def _header(self, title: str, unit_below: str, target: str | None) -> Header:
        header = self.vocabulary.header_of(title)
        if target is None:
            # Two different units, in the title and under it, make one that is not understood.
            units = {unit.casefold(): unit for unit in (header.unit, unit_below) if unit}
            return replace(header, unit=" and ".join(units.values())) if unit_below else header
        if target.casefold() == IGNORE:
            return Header(header.text, identifier(title), header.unit)
        meant = replace(self.vocabulary.header_of(target), text=header.text, rank=MAPPED_RANK, is_tentative=False)
        return with_stated_unit(meant, f"{header.text} ({unit_below})" if unit_below else header.text)


def _titles_named(key: str, titles: Sequence[str]) -> list[str]:
    """A key is a header as written or, since an override cannot hold `.` or `=`, its words joined by underscores."""
    for form in (lambda text: text, lambda text: folded(with_plain_widths(text)), identifier):
        if (wanted := form(key)) and (named := [title for title in dict.fromkeys(titles) if form(title) == wanted]):
            return named
    return []


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _quoted_if_needed(text: str) -> str:
    return text if text.isidentifier() else _quoted(text)
