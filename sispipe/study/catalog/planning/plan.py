"""The plan of a table: the columns to read, those to pass over and those to refuse."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache

from sispipe.study.catalog.planning.idle_figures import reason_to_do_without
from sispipe.study.catalog.planning.meanings import preference, settled_meanings
from sispipe.study.catalog.planning.safety_signs import (
    Sign,
    UnitsInUse,
    is_bare_number,
    is_only_safety_figures,
    safety_sign,
    words_of,
)
from sispipe.study.notation.units import hours_in, rate_unit
from sispipe.study.tables.column_mapping import IGNORE, ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, Table, is_blank, plain_text

_SETTINGS = {
    "vot|koon|moon|redundan|architecture": "vote and min_units",
    "beta|β|ccf|common": "beta or beta_d",
    "partial|pv?st": "partial_test_hours",
}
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
    section: str  # of the config, in which the table is named
    used: dict[int, Header] = field(default_factory=dict)  # by place in the row
    passed_over: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # at the user's word
    idle: dict[str, str] = field(default_factory=dict)  # by header, why a figure of a data sheet is not needed
    has_votes: bool = False  # in a column that is refused
    problems: list[str] = field(default_factory=list)
    proposals: dict[str, str] = field(default_factory=dict)  # by refused header, what to map it to
    remedy: str | None = None  # the mapping that would settle the refused columns


def plan_columns(table: Table, mapping: ColumnMapping, needed: Collection[str], default_rate_unit: str) -> ColumnPlan:
    """`needed` names the other columns that a budget, a front or a formula reads."""
    return _Planner(table, mapping, needed, default_rate_unit).plan()


class _Planner:
    def __init__(self, table: Table, mapping: ColumnMapping, needed: Collection[str], default_rate_unit: str) -> None:
        self._table, self._mapping, self._needed, self._default_rate_unit = table, mapping, needed, default_rate_unit
        self._titles = [header.text for header in table.headers if header is not None]
        self._plan = ColumnPlan(mapping.section, ignored=mapping.ignored(self._titles))
        # The rows that are more than a heading.
        self._rows = [cells for _, cells in table.rows if len(cells) > 4 or sum(cell is not None for cell in cells) > 1]
        self._filled = cache(self._different_cells)
        written = {place: header for place, header in enumerate(table.headers) if header is not None}
        headers = {place: header for place, header in written.items() if header.text not in self._plan.ignored}
        self._by_name: dict[str, list[tuple[int, Header]]] = defaultdict(list)
        for place, header in settled_meanings(headers, self._filled, mapping.vocabulary, needed).items():
            self._by_name[header.name].append((place, header))

    def plan(self) -> ColumnPlan:
        plan = self._plan
        plan.problems += self._mapping.problems(self._titles, self._table.source)
        others = []
        for name, rivals in self._by_name.items():
            if name not in self._needed:
                others += [rival for rival in rivals if not rival[1].is_known]
                rivals = [rival for rival in rivals if rival[1].is_known]
            rivals = [
                rival for rival in sorted(rivals, key=lambda rival: preference(rival[1])) if self._may_count(rival[1])
            ]
            intervals = {header.interval_hours for _, header in rivals} - {None}
            counted = len(rivals) if len(intervals) == len(rivals) else 1  # averages for several intervals
            plan.used |= dict(rivals[:counted])
            for place, header in rivals[counted:]:
                self._plan_rival(place, header, rivals[0][1])
        units_in_use = self._units_in_use()
        for place, header in others:
            self._plan_unknown(place, header, units_in_use)
        self._check_untitled_columns()
        plan.used = dict(sorted(plan.used.items()))
        plan.remedy = self._mapping.remedy(plan.proposals, self._titles) if plan.proposals else None
        plan.problems = list(map(self._table.worded, plan.problems))
        return plan

    def _cells(self, place: int) -> list[Cell]:
        return [cells[place] if place < len(cells) else None for cells in self._rows]

    def _different_cells(self, place: int) -> list[Cell]:
        """Each different content once."""
        return [cell for cell in dict.fromkeys(self._cells(place)) if not is_blank(cell)]

    def _refuse(self, header: Header, reason: str, proposal: str = IGNORE) -> None:
        self._plan.problems.append(f"{self._table.source}, column {header.text!r} {reason}")
        self._plan.proposals[header.text] = proposal

    def _may_count(self, header: Header) -> bool:
        """A unit that is not understood is a problem, unless the result can do without the column."""
        if header.has_fitting_unit:
            return True
        if header.is_tentative and header.column and header.column.is_dispensable:
            self._plan.idle[header.text] = f"{header.unit!r} is not understood"
            return False
        if header.quantity not in _UNITS:
            self._refuse(header, f"could be {header.name}, but {header.unit!r} is not understood.")
            return False
        known, example = _UNITS[header.quantity]
        if header.name == "pfd_avg":
            known, example = f"{known}, and a test interval", "(T1 = 1 year)"
        self._plan.problems.append(
            f"{self._table.source}, column {header.text!r}: the unit {header.unit!r} is not understood. Known are "
            f"{known}. Write one in the header; or, with {self._mapping.setting}, map the header to {IGNORE} or to the "
            f"column that it holds, followed by its true unit in the form {example}."
        )
        return True

    def _plan_rival(self, place: int, header: Header, chosen: Header) -> None:
        """Of two headers for a name the plainer one counts. Between two for a number, only the user can choose."""
        if header.quantity != "name" or header.rank == chosen.rank:
            problem = f"{self._table.source}: the columns {chosen.text!r} and {header.text!r} both give {chosen.name}."
            if header.text == chosen.text:
                self._plan.problems.append(f"{problem} Remove or rename one.")
            else:
                self._plan.problems.append(f"{problem} Choose one, and ignore the other.")
                self._plan.proposals[header.text] = IGNORE
            return
        if is_only_safety_figures(self._filled(place)):
            self._refuse(header, f"seems to hold safety data such as {self._filled(place)[0]!s}, but is not known.")
        else:
            self._plan.passed_over.append(header.text)

    def _plan_unknown(self, place: int, header: Header, units_in_use: UnitsInUse) -> None:
        cells, filled = self._cells(place), self._filled(place)
        near = self._columns_near(header, filled)
        meant = [name for name, is_misspelt in near.items() if is_misspelt]
        sign = safety_sign(header, filled, units_in_use)
        present = {known.name for known in self._plan.used.values() if known.is_known}
        # In a catalog with stages, a harmless column of numbers stays a resource, whatever it is.
        if (
            filled
            and (sign or near or "stage" not in present)
            and (reason := reason_to_do_without(header, filled, present))
        ):
            self._plan.idle[header.text] = reason
        elif len(meant) == 1:
            self._refuse(header, f"is not known, but nearly is. Did you mean {meant[0]!r}?", meant[0])
        elif sign and sign.is_architecture:
            self._refuse_setting(header, sign, present)
        elif sign:
            self._refuse(header, f"is not known, yet seems to hold safety data, as {sign.evidence}.")
        elif near:
            self._refuse(header, "is not known, and is too like a known one to be passed over.")
        elif self._is_resource(header, cells):
            self._plan.used[place] = header
        elif any(cells):
            self._plan.passed_over.append(header.text)

    def _refuse_setting(self, header: Header, sign: Sign, present: Collection[str]) -> None:
        if "vote" in self._mapping.vocabulary.columns:  # such a table has columns for the settings of a stage
            reason = f"is not known, yet seems to hold a setting of a stage, as {sign.evidence}."
            self._refuse(header, reason, _setting_named(header, sign).split()[0])
            return
        reason = f"cannot take effect in a {self._plan.section}, yet seems to hold safety data, as {sign.evidence}."
        setting, words = _setting_named(header, sign), "and then ignore the column."
        is_undated = "pfd_avg" in present and not any(other.interval_hours for other in self._plan.used.values())
        if setting == "proof_test_hours" and is_undated and "pfd_avg_interval_hours" not in present:
            words = "if the stage is tested at it. Map it as below if it is the one that the PFDavg holds for."
            proposal = "pfd_avg_interval_hours"
        else:
            proposal = IGNORE
        self._refuse(header, f"{reason} Set it in the study under `architecture`, as {setting}, {words}", proposal)
        self._plan.has_votes |= sign.is_vote

    def _columns_near(self, header: Header, filled: list[Cell]) -> dict[str, bool]:
        """Those that the header could stand for. `Height` is no `weight`, nor `Current` a `currency`."""
        vocabulary = self._mapping.vocabulary
        near = vocabulary.columns_near(header) if filled else {}
        has_numbers = bool(near) and any(map(is_bare_number, filled))
        return {
            name: is_misspelt
            for name, is_misspelt in near.items()
            if (is_misspelt or (vocabulary.columns[name].quantity != "name" and name not in ("weight", "currency")))
            and (name not in self._by_name or (has_numbers and vocabulary.columns[name].quantity != "name"))
        }

    def _is_resource(self, header: Header, cells: list[Cell]) -> bool:
        is_named_once = bool(header.name) and len(self._by_name[header.name]) == 1
        return is_named_once and all(is_bare_number(cell) and not _is_negative(cell) for cell in set(cells))

    def _units_in_use(self) -> UnitsInUse:
        headers = self._plan.used.values()
        rates = {rate_unit(header.unit) or self._default_rate_unit for header in headers if header.quantity == "rate"}
        return UnitsInUse(rates, {hours_in(header.unit or "h") for header in headers if header.quantity == "hours"})

    def _check_untitled_columns(self) -> None:
        """Those to the left of the first header usually number the rows. Any others are errors of their rows."""
        for place, header in enumerate(self._table.headers):
            if header is not None:
                break
            if is_only_safety_figures(filled := self._filled(place)):
                self._plan.problems.append(
                    f"{self._table.source}, column {place + 1} seems to hold safety data such as {filled[0]!s}, but "
                    "has no header. Name the column, or remove it."
                )


def _setting_named(header: Header, sign: Sign) -> str:
    words = "vote" if sign.is_vote else words_of(header)
    named = (setting for pattern, setting in _SETTINGS.items() if re.search(pattern, words))
    return next(named, "proof_test_hours")


def _is_negative(cell: Cell) -> bool:
    return plain_text(cell).startswith("-")
