"""From the rows of a worksheet to hazards, in the form that the config gives them."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from sispipe.domain.hazard import MAX_CREDITED_FUNCTIONS
from sispipe.study.catalog.devices.cells import CellReader
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.catalog.planning.safety_signs import is_bare_number
from sispipe.study.catalog.rows import NOT_A_NAME
from sispipe.study.lopa.columns import CREDITS, NUMBERED, credit_named, kinds_in, mentions
from sispipe.study.messages import shown
from sispipe.study.notation.numbers import typed_number
from sispipe.study.notation.rounding import without_bound
from sispipe.study.notation.text import folded, identifier
from sispipe.study.tables.headers import MAPPED_RANK, Header
from sispipe.study.tables.table import Cell, Table, is_blank
from sispipe.study.tables.totals import total_label

_OF_THE_HAZARD = ("tolerable_per_year", "beta", "combine")
_ONE_IN = re.compile(r"(?:1|once) ?(?:in|every|per|an?|/|:) ?(?P<count>[0-9][0-9.,e ]*?)?(?: ?(?P<time>[a-z]+))?")
_DITTO = re.compile(r"ditto|idem|do\.?|same|(?:same )?as above|see above|cont(?:inued|'?d)?\.?", re.IGNORECASE)
_SAYS_PER_YEAR = re.compile("per_year|tmel|target_mitigated_event_likelihood")
_DESCRIBES = re.compile("(?:(?:existing|independent|protection|layers?|ipls?|safeguards?|descriptions?|of|name)_?)+")
_LIST = re.compile("[,;+&/]| and ")
_PLAIN = Header("", "")  # reads a number as it stands


@lru_cache(1_000)
def _subject(title: str) -> set[object]:
    return {(bool(layer), number) for layer, number in NUMBERED.findall(identifier(title))} or {*kinds_in(title)}


class WorksheetRows:
    def __init__(self, table: Table, plan: ColumnPlan, cells: CellReader, functions: Collection[str]) -> None:
        self._table, self._plan, self._cells = table, plan, cells
        self._functions = set(map(folded, functions))
        self._places = {header.name: place for place, header in plan.used.items()}
        self._spelling: dict[str, str] = {}
        self._hazard: str | None = None
        self._first_row: dict[tuple[str | None, str], int] = {}  # by hazard and folded cause
        self.hazards: dict[str, dict[str, Any]] = {}
        self.origins: dict[str, int] = {}  # by config key, the row that gave it
        self.unused: dict[int, list[Cell]] = {place: [] for place in plan.used}  # the cells of totals
        self.descriptions: dict[tuple[str, str, str], str] = {}  # by hazard, cause and credit
        self.problems: list[str] = []

    def read(self, number: int, given: Sequence[Cell]) -> None:
        cells = {at: cell for at, cell in enumerate(given) if not is_blank(cell) and str(cell).lower() != "none"}
        if self._places["per_year"] not in cells and (label := total_label(given, [self._places["cause"]])):
            for place in cells.keys() & self.unused.keys():
                if self._plan.used[place].name not in (*_OF_THE_HAZARD, "hazard") or cells[place] == label:
                    self.unused[place].append(cells.pop(place))
        values, problem_count = {}, len(self.problems)
        for place, cell in cells.items():
            if header := self._plan.used.get(place):
                try:
                    values[place] = self._value(cell, header)
                except ValueError as error:
                    self._report(number, f"column {header.text!r}: {shown(str(cell))} {error}")
            elif place >= len(self._table.headers):
                self._report(number, f"{shown(str(cell))} has no header above it. Quote a cell that holds a separator.")
        named = {self._plan.used[place].name: value for place, value in values.items()}
        if "hazard" in named:
            self._hazard = self._spelling.setdefault(folded(named["hazard"]), named["hazard"])
        if not values or len(self.problems) > problem_count:
            return
        if self._hazard is None:
            self._report(number, "the hazard is missing. Fill it in.")
            return
        key, hazard = f"hazards.{self._hazard}", self.hazards.setdefault(self._hazard, {"causes": {}})
        self.origins.setdefault(key, number)
        for name in (name for name in _OF_THE_HAZARD if name in named):
            first = self.origins.setdefault(f"{key}.{name}", number)
            if hazard.setdefault(name, named[name]) != named[name]:
                self._report(
                    number,
                    f"the hazard {self._hazard!r} has the {name} {named[name]} here and {hazard[name]} in "
                    f"{self._table.row(first)}. Give it once; if in doubt, keep the more demanding.",
                )
        if named.keys() - {"hazard", *_OF_THE_HAZARD}:
            cause = self._credits(number, (self._hazard, named.get("cause", "")), values, cells)
            self._add_cause(number, hazard["causes"], named, cause)

    def _add_cause(self, number: int, causes: dict[str, Any], named: Mapping[str, Any], cause: dict[str, Any]) -> None:
        if missing := [self._plan.used[self._places[name]].text for name in ("cause", "per_year") if name not in named]:
            self._report(number, f"column {missing[0]!r}: the value is missing. Fill it in: a row is one whole cause.")
        elif self._first_row.setdefault((self._hazard, folded(named["cause"])), number) != number:
            self._report(number, f"its hazard has the cause {named['cause']!r} twice. Give each a name of its own.")
        else:
            causes[named["cause"]] = {"per_year": named["per_year"], **cause}
            self.origins[f"hazards.{self._hazard}.causes.{named['cause']}"] = number

    def _credits(
        self, number: int, names: tuple[str, str], values: Mapping[int, Any], cells: Mapping[int, Cell]
    ) -> dict[str, Any]:
        functions = values.get(self._places.get("functions", -1), [])
        cause: dict[str, Any] = {"layers": {}, "modifiers": {}, "functions": functions}
        credits = {at: header for at, header in self._plan.used.items() if header.name in CREDITS and at in values}
        for place, header in credits.items():
            name = re.sub(rf"^{header.name} ?: ?(?=.)", "", header.text, flags=re.IGNORECASE)
            own = cause[f"{header.name}s"]
            if self._plan.titles.count(header.text) > 1 or folded(name) in map(folded, own):
                name = f"{name} ({self._table.line} {place + 1})"
            own[name] = values[place]
            said = {at: str(cells[at]) for at in self._describing(place, credits) if at in cells}
            self.descriptions[*names, name] = description = "; ".join(said.values())
            twin = self._twin(place, description, credits, values)
            if functions and self._is_a_function(header, said, functions):
                twin = "the row's own function"
            if twin and values[place] < 1:
                self._report(
                    number,
                    f"column {header.text!r} seems to credit {twin}, which would count twice. Leave that cell blank "
                    "or, if it is something else, correct its description.",
                )
        return cause

    def _describing(self, place: int, credits: Mapping[int, Header]) -> Iterator[int]:
        """A column describes the credit with its number or kind. A plain one describes the nearest without a kind."""
        unnamed = [at for at, header in credits.items() if header.name == "layer" and not kinds_in(header.text)]
        for at, column in self._plan.passed_over.items():
            if _DESCRIBES.fullmatch(identifier(column.text)):
                if place == min(reversed(unnamed), key=lambda other: abs(other - at), default=None):
                    yield at
            elif _subject(column.text) and _subject(column.text) == _subject(credits[place].text):
                yield at

    def _twin(self, place: int, description: str, credits: Mapping[int, Header], values: Mapping[int, Any]) -> str:
        """Return the credit of equal value whose header says just what the description does."""
        which = credits[place].is_tentative and credit_named(re.sub(r"\d", "", description), credits[place].name)
        for at, other in credits.items():
            is_alike = which and values[at] == values[place] and credit_named(other.text, other.name) == which
            if is_alike and not any(self._describing(at, credits)):
                return f"the same as {other.text!r}"
        return ""

    def _is_a_function(self, credit: Header, said: Mapping[int, str], functions: Sequence[str]) -> bool:
        """A plain description may list several safeguards, or be that of the functions beside it."""
        own, plain = [credit.text, credit.leftover], ""
        for at, text in said.items() if credit.name == "layer" else ():
            title = identifier(self._plan.passed_over[at].text)
            if NUMBERED.search(title):
                own.append(text)
            elif title != "description" or abs(at - self._places["functions"]) > 1:
                plain = identifier(text)
        is_alone = credit.is_tentative and not kinds_in(credit.text) and not _LIST.search(";".join(said.values()))
        is_named = any(f"{plain}_".startswith(f"{identifier(name)}_") for name in functions)
        return (is_alone and is_named) or any(mentions(text, functions, "si[fsl]") for text in own)

    def _value(self, cell: Cell, header: Header) -> Any:
        """Raise ValueError with the rest of a sentence that begins with the cell's content."""
        if header.is_figure:
            return self._figure(cell, header)
        text = str(self._cells.read(cell, header))
        if NOT_A_NAME.match(text) or _DITTO.fullmatch(text):
            raise ValueError("looks like a comment or a ditto mark. Write the name in full.")
        if header.name != "functions":
            return text
        is_listed_by_lines = self._functions.issuperset(folded(text).split())
        separator = " " if is_listed_by_lines else " ?[,;+&] ?| and "
        names = [text] if folded(text) in self._functions else list(filter(None, re.split(separator, text)))
        if len(names) > MAX_CREDITED_FUNCTIONS:
            raise ValueError(f"passes the limit of {MAX_CREDITED_FUNCTIONS} functions for a cause. Credit fewer.")
        return names

    def _figure(self, cell: Cell, header: Header) -> float:
        if (one_in := _ONE_IN.fullmatch(str(cell).lower())) and any(one_in.groups()):
            if not (count := self._cells.read(one_in["count"] or "1", _PLAIN)):
                raise ValueError("divides by zero. Correct it.")
            cell = f"{1 / Decimal(count):.20e}" + (f" /{one_in['time']}" if one_in["time"] else "")
        number = typed_number(without_bound(str(cell))[0])
        has_unit = header.unit or header.rank == MAPPED_RANK or _SAYS_PER_YEAR.search(identifier(header.text))
        if header.quantity == "frequency" and number and not (number.unit or has_unit):
            raise ValueError("has no unit. Put the true one in the header, such as (per year) or (per hour).")
        is_plain_credit = header.name in CREDITS and is_bare_number(cell) and "%" not in f"{header.unit}{cell}"
        if is_plain_credit and Decimal(self._cells.read(cell, _PLAIN)) > 1:
            raise ValueError(
                "is above 1, and so no probability. If it is a risk reduction factor or a count of credits, write the "
                "probability that it stands for: one credit, or an RRF of 10, is 0.1."
            )
        value = float(self._cells.read(cell, header))
        if not value and header.name in CREDITS:
            raise ValueError("would rule the hazard out. Give the true probability, or a blank for no credit.")
        return value

    def _report(self, number: int, problem: str) -> None:
        self.problems.append(f"{self._table.place(number)}, {self._table.worded(problem)}")
