"""From the rows of a worksheet to hazards, in the form that the config gives them."""

import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any

from sispipe.domain.hazard import MAX_CREDITED_FUNCTIONS
from sispipe.study.catalog.devices.cells import CellReader
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.catalog.planning.safety_signs import is_bare_number
from sispipe.study.catalog.rows import NOT_A_NAME
from sispipe.study.lopa.columns import CREDITS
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
_NUMBERED = re.compile(r"(?:ipl|layer)_?([0-9]+)")
_PLAIN = Header("", "")  # reads a number as it stands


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
            self._add_cause(number, hazard["causes"], named, self._credits(number, values, cells))

    def _add_cause(self, number: int, causes: dict[str, Any], named: Mapping[str, Any], cause: dict[str, Any]) -> None:
        if missing := [self._plan.used[self._places[name]].text for name in ("cause", "per_year") if name not in named]:
            self._report(number, f"column {missing[0]!r}: the value is missing. Fill it in: a row is one whole cause.")
        elif self._first_row.setdefault((self._hazard, folded(named["cause"])), number) != number:
            self._report(number, f"its hazard has the cause {named['cause']!r} twice. Give each a name of its own.")
        else:
            causes[named["cause"]] = {"per_year": named["per_year"], **cause}
            self.origins[f"hazards.{self._hazard}.causes.{named['cause']}"] = number

    def _credits(self, number: int, values: Mapping[int, Any], cells: Mapping[int, Cell]) -> dict[str, Any]:
        functions = values.get(self._places.get("functions", -1), [])
        cause: dict[str, Any] = {"layers": {}, "modifiers": {}, "functions": functions}
        for place, header in self._plan.used.items():
            if header.name not in CREDITS or place not in values:
                continue
            name = re.sub(rf"^{header.name} ?: ?(?=.)", "", header.text, flags=re.IGNORECASE)
            own = cause[f"{header.name}s"]
            is_repeated = self._plan.titles.count(header.text) > 1 or folded(name) in map(folded, own)
            own[f"{name} ({self._table.line} {place + 1})" if is_repeated else name] = values[place]
            if functions and values[place] < 1 and self._is_a_function(header, functions, cells):
                self._report(
                    number,
                    f"column {header.text!r} seems to credit the row's own function, which would count twice. Leave "
                    "that cell blank.",
                )
        return cause

    def _is_a_function(self, layer: Header, functions: Sequence[str], cells: Mapping[int, Cell]) -> bool:
        """Judge by the layer's header, and by the cells that describe the layer of that number."""
        texts, which = [layer.text, layer.leftover], _NUMBERED.findall(identifier(layer.text))
        for place, header in self._plan.passed_over.items():
            if which and _NUMBERED.findall(identifier(header.text)) == which:
                texts.append(str(cells.get(place, "")))
        names = "|".join(re.escape(identifier(name)) for name in functions)
        return any(re.search(rf"(?<!non)_(?:si[fsl][0-9]*|{names})_", f"_{identifier(text)}_") for text in texts)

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
