"""The plan of a table: the columns to read, those to pass over and those to refuse."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from sispipe.study.catalog.planning.idle_figures import reason_to_do_without
from sispipe.study.catalog.planning.likely_meanings import Meaning, likely_meanings, most_cautious
from sispipe.study.catalog.planning.meanings import preference, settled_meanings
from sispipe.study.catalog.planning.safety_signs import (
    Sign,
    UnitsInUse,
    is_bare_number,
    is_only_safety_figures,
    safety_sign,
    words_of,
)
from sispipe.study.limits import MAX_NAME_CHARACTERS
from sispipe.study.notation.units import hours_in, rate_unit
from sispipe.study.tables.column_mapping import IGNORE, ColumnMapping, target_name
from sispipe.study.tables.headers import MAPPED_RANK, Header
from sispipe.study.tables.table import Cell, Table, is_blank, plain_text

_SETTINGS = {
    "vot|koon|moon|redundan|architecture": "vote and min_units",
    "(?:beta|β)_?d(?:_|$)": "beta_d",
    "partial|pv?st": "partial_test_hours",
}
_MOST_MEANINGS = 3
_UNITS = {
    "rate": ("(1/h), (per year), (per 10^6 h) or [FIT]", "(1/h)"),
    "hours": ("(h), (min), (days), (weeks), (months) or (years)", "(h)"),
    "age": ("(h), (days), (months) or (years)", "(years)"),
    "frequency": ("(per year), (per day) or (per hour)", "(per year)"),
    "cycles": ("(cycles) or (million cycles)", "(cycles)"),
    "share": ("(%), or none for a plain fraction", "(0-1)"),
}


@dataclass
class ColumnPlan:
    mapping: ColumnMapping
    titles: list[str]
    used: dict[int, Header] = field(default_factory=dict)  # by place in the row
    passed_over: dict[int, Header] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)  # headers and asides, at the user's word
    idle: dict[str, str] = field(default_factory=dict)  # by header, why a figure of a data sheet is not needed
    adopted: set[int] = field(default_factory=set)  # the places that were known by their symbol alone
    has_votes: bool = False  # in a column that is refused
    problems: list[str] = field(default_factory=list)
    proposals: dict[str, str | None] = field(default_factory=dict)  # by refused header; None: no guess is safe

    @classmethod
    def of(cls, table: Table, mapping: ColumnMapping) -> "ColumnPlan":
        titles = [header.text for header in table.headers if header is not None]
        asides = [name for aside in table.asides for name in (aside.place, aside.text[:MAX_NAME_CHARACTERS])]
        ignored = mapping.ignored([*titles, *asides])
        problems = list(mapping.problems(list(dict.fromkeys([*titles, *ignored])), table.source))
        return cls(mapping, titles, ignored=ignored, problems=problems)

    @property
    def section(self) -> str:
        return self.mapping.section


class Planner:
    def __init__(self, table: Table, mapping: ColumnMapping, needed: Collection[str], default_rate_unit: str) -> None:
        """`needed` names the other columns that a budget, a front or a formula reads."""
        self._table, self._mapping, self._needed, self._default_rate_unit = table, mapping, needed, default_rate_unit
        self._plan = ColumnPlan.of(table, mapping)
        # The rows that are more than a heading.
        self._rows = [cells for _, cells in table.rows if len(cells) > 4 or sum(cell is not None for cell in cells) > 1]
        self._filled = cache(self._different_cells)
        self._headers = {
            place: header
            for place, header in enumerate(table.headers)
            if header and header.text not in self._plan.ignored
        }
        self._by_name: dict[tuple[str, str], list[tuple[int, Header]]] = defaultdict(list)  # and by part
        self._unclear: dict[int, str] = {}  # by place, why the column is refused unless its meaning is certain

    def plan(self) -> ColumnPlan:
        plan = self._plan
        for part in dict.fromkeys(header.part for header in self._headers.values()):
            headers = {place: header for place, header in self._headers.items() if header.part == part}
            self._headers |= settled_meanings(headers, self._filled, self._mapping.vocabulary, self._needed)
        for place, header in self._headers.items():
            self._by_name[header.name, header.part].append((place, header))
        others = []
        for (name, _), rivals in self._by_name.items():
            if name not in self._needed:
                others += [rival for rival in rivals if not rival[1].is_known]
                rivals = [rival for rival in rivals if rival[1].is_known]
            rivals = [
                rival for rival in sorted(rivals, key=lambda rival: preference(rival[1])) if self._may_count(*rival)
            ]
            intervals = {header.interval_hours for _, header in rivals} - {None}
            counted = len(rivals) if len(intervals) == len(rivals) else 1  # averages for several intervals
            plan.used |= dict(rivals[:counted])
            for place, header in rivals[counted:]:
                self._plan_rival(place, header, dict(rivals))
        units_in_use = self._units_in_use()
        for place, header in others:
            if place not in self._unclear:
                self._plan_unknown(place, header, units_in_use)
        self._check_unused()
        self._settle_unclear()
        plan.used = dict(sorted(plan.used.items()))
        plan.problems = list(map(self._table.worded, plan.problems))
        return plan

    def _cells(self, place: int) -> list[Cell]:
        return [cells[place] if place < len(cells) else None for cells in self._rows]

    def _different_cells(self, place: int) -> list[Cell]:
        return [cell for cell in dict.fromkeys(self._cells(place)) if not is_blank(cell)]

    def _refuse(self, header: Header, reason: str, proposal: str | None) -> None:
        self._plan.problems.append(f"{self._table.source}, column {header.text!r} {reason}")
        self._plan.proposals[header.text] = proposal

    def _meanings(self, place: int) -> list[Meaning]:
        part = self._headers[place].part
        taken = [header.name for header in self._plan.used.values() if header.part == part and header.is_known]
        vocabulary, unit = self._mapping.vocabulary, self._default_rate_unit
        return likely_meanings(self._table, place, self._filled(place), vocabulary, taken, unit)

    def _settle_unclear(self) -> None:
        """A meaning that two columns could have is given to neither."""
        meanings = {place: self._meanings(place) for place in sorted(self._unclear)}
        claims = Counter(
            (found[0].header.name, self._headers[place].part) for place, found in meanings.items() if found
        )
        for place, found in meanings.items():
            header = self._headers[place]
            best = found[0] if found and claims[found[0].header.name, header.part] == 1 else None
            if best and best.is_certain:
                self._plan.used[place] = replace(best.header, part=header.part)
                self._plan.adopted.add(place)
                continue
            names = [target_name(meaning.header.name, header.part) for meaning in found[:_MOST_MEANINGS]]
            offer = f" It may hold {', or else '.join(names)}." if names else ""
            self._refuse(header, self._unclear[place] + offer, names[0] if best and best.may_be_pasted else None)

    def _may_count(self, place: int, header: Header) -> bool:
        """A unit that is not understood is a problem, unless the result can do without the column."""
        if header.has_fitting_unit:
            return True
        if header.is_tentative and header.column and header.column.is_dispensable:
            self._plan.idle[header.text] = f"{header.unit!r} is not understood"
            return False
        if header.quantity not in _UNITS:
            self._unclear[place] = f"could be {header.name}, but {header.unit!r} is not understood."
            return False
        known, example = _UNITS[header.quantity]
        if header.name == "pfd_avg":
            known, example = f"{known}, and a test interval", "(T1 = 1 year)"
        self._plan.problems.append(
            f"{self._table.source}, column {header.text!r}: the unit {header.unit!r} is not understood. Known are "
            f"{known}. Write one in the header; or, with {self._mapping.setting}, map the header to the "
            f"column that it holds, followed by its true unit in the form {example}."
        )
        return True

    def _plan_rival(self, place: int, header: Header, rivals: Mapping[int, Header]) -> None:
        """Of two headers for a name the plainer one counts. Between two for a number, only the user can choose."""
        chosen = next(iter(rivals.values()))
        is_named_so = self._mapping.vocabulary.header_of(chosen.text).name == header.name
        if header.is_figure and is_named_so and chosen.rank == MAPPED_RANK != header.rank:
            self._plan.idle[header.text] = f"{chosen.text!r} is chosen"
        elif header.quantity != "name" or header.rank == chosen.rank:
            self._refuse_rival(header, chosen, rivals)
        elif is_only_safety_figures(self._filled(place)):
            self._unclear[place] = f"seems to hold safety data such as {self._filled(place)[0]!s}, but is not known."
        else:
            self._plan.passed_over[place] = header

    def _refuse_rival(self, header: Header, chosen: Header, rivals: Mapping[int, Header]) -> None:
        plan, name = self._plan, chosen.name
        problem = f"{self._table.source}: the columns {chosen.text!r} and {header.text!r} both give {name}."
        may_be_of_a_group = f"group_{name}" in plan.mapping.vocabulary.columns
        may_choose = header.is_figure and chosen.rank != MAPPED_RANK and not may_be_of_a_group
        if header.text == chosen.text:
            plan.problems.append(f"{problem} Remove or rename one.")
        elif may_choose and (worst := most_cautious(self._table, rivals, self._default_rate_unit)):
            plan.problems.append(f"{problem} Choose one by mapping it to that. {worst.text!r} is on the safe side.")
            plan.proposals[worst.text] = target_name(name, worst.part)
        else:
            plan.problems.append(f"{problem} Choose one, and ignore the other.")
            is_harmless = header.quantity in ("text", "money") or (name == "name" and plan.section == "catalog")
            plan.proposals[header.text] = IGNORE if is_harmless else None

    def _plan_unknown(self, place: int, header: Header, units_in_use: UnitsInUse) -> None:
        cells, filled = self._cells(place), self._filled(place)
        near = self._columns_near(header, filled)
        meant = [name for name, is_misspelt in near.items() if is_misspelt]
        sign = safety_sign(header, filled, units_in_use)
        present = {known.name for known in self._plan.used.values() if known.is_known}
        # In a catalog with stages, a harmless column of numbers stays a resource, whatever it is.
        may_be_idle = filled and (sign or near or "stage" not in present)
        if may_be_idle and (reason := reason_to_do_without(header, filled, present)):
            self._plan.idle[header.text] = reason
        elif len(meant) == 1:
            name = f"group_{meant[0]}" if f"group_{meant[0]}" in self._mapping.vocabulary.columns else meant[0]
            self._refuse(header, f"is not known, but nearly is. Did you mean {name!r}?", target_name(name, header.part))
        elif sign and sign.is_architecture:
            self._refuse_setting(place, header, sign)
        elif sign:
            self._unclear[place] = f"is not known, yet seems to hold safety data, as {sign.evidence}."
        elif near:
            self._unclear[place] = "is not known, and is too like a known one to be passed over."
        elif self._is_resource(header, cells):
            self._plan.used[place] = header
        elif any(cells):
            self._plan.passed_over[place] = header

    def _refuse_setting(self, place: int, header: Header, sign: Sign) -> None:
        reason = f"is not known, yet seems to hold safety data, as {sign.evidence}."
        if "vote" in self._mapping.vocabulary.columns:  # such a table has columns for the settings of a stage
            self._unclear[place] = reason
            return
        self._plan.has_votes |= sign.is_vote
        words = "vote" if sign.is_vote else words_of(header)
        if setting := next((setting for pattern, setting in _SETTINGS.items() if re.search(pattern, words)), None):
            remedy = f"Set it in the study under `architecture`, as {setting}, and then ignore the column."
            self._refuse(header, f"{reason} {remedy}", None)
        else:
            self._unclear[place] = f"{reason} A stage's own test interval is set under `architecture`."

    def _columns_near(self, header: Header, filled: list[Cell]) -> dict[str, bool]:
        """Return the columns that the header could stand for. `Height` is no `weight`, nor `Current` a `currency`."""
        vocabulary = self._mapping.vocabulary
        near = vocabulary.columns_near(header) if filled else {}
        has_numbers = bool(near) and any(map(is_bare_number, filled))
        of_values = {name for name in near if vocabulary.columns[name].quantity != "name"}
        return {
            name: is_misspelt
            for name, is_misspelt in near.items()
            if (is_misspelt or name in of_values - {"weight", "currency"})
            and ((name, header.part) not in self._by_name or (has_numbers and name in of_values))
        }

    def _is_resource(self, header: Header, cells: list[Cell]) -> bool:
        is_named_once = bool(header.name) and len(self._by_name[header.name, header.part]) == 1
        return is_named_once and all(is_bare_number(cell) and not _is_negative(cell) for cell in set(cells))

    def _units_in_use(self) -> UnitsInUse:
        headers = self._plan.used.values()
        rates = {rate_unit(header.unit) or self._default_rate_unit for header in headers if header.quantity == "rate"}
        return UnitsInUse(rates, {hours_in(header.unit or "h") for header in headers if header.quantity == "hours"})

    def _check_unused(self) -> None:
        """Columns to the left of the first header usually number the rows. Any others are errors of their rows."""
        for place, header in enumerate(self._table.headers):
            if header is not None:
                break
            if is_only_safety_figures(filled := self._filled(place)):
                self._plan.problems.append(
                    f"{self._table.source}, column {place + 1} seems to hold safety data such as {filled[0]!s}, but "
                    "has no header. Name the column, or remove it."
                )


def _is_negative(cell: Cell) -> bool:
    return plain_text(cell).startswith("-")
