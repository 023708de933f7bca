"""The plan of a table: the columns to read, those to pass over and those to refuse."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from sispipe.study.catalog.planning.safety_signs import UnitsInUse, is_bare_number, is_only_safety_figures, safety_sign
from sispipe.study.messages import choose_from
from sispipe.study.notation.ratings import is_device_type
from sispipe.study.notation.units import hours_in, rate_unit
from sispipe.study.tables.column_mapping import IGNORE, ColumnMapping
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell, Table, is_blank, plain_text

_UNITS = {
    "rate": ("(1/h), (per year), (per 10^6 h) or [FIT]", "(1/h)"),
    "hours": ("(h), (min), (days), (weeks), (months) or (years)", "(h)"),
    "share": ("(%), or none for a plain fraction", "(0-1)"),
}


@dataclass
class ColumnPlan:
    used: dict[int, Header] = field(default_factory=dict)  # by place in the row
    passed_over: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # at the user's word
    problems: list[str] = field(default_factory=list)
    remedy: str | None = None  # the mapping that would settle the refused columns


def plan_columns(table: Table, mapping: ColumnMapping, needed: Collection[str], default_rate_unit: str) -> ColumnPlan:
    """`needed` names the other columns that a budget, a front or a formula reads."""
    return _Planner(table, mapping, default_rate_unit).plan(needed)


class _Planner:
    def __init__(self, table: Table, mapping: ColumnMapping, default_rate_unit: str) -> None:
        self._table, self._mapping, self._default_rate_unit = table, mapping, default_rate_unit
        self._titles = [header.text for header in table.headers if header is not None]
        self._plan = ColumnPlan(ignored=mapping.ignored(self._titles))
        self._proposals: dict[str, str] = {}  # by refused header, what to map it to
        self._by_name: dict[str, list[tuple[int, Header]]] = defaultdict(list)
        for place, header in enumerate(table.headers):
            if header is not None and header.text not in self._plan.ignored:
                self._by_name[header.name].append((place, header))
        # The rows that are more than a heading.
        self._rows = [cells for _, cells in table.rows if len(cells) > 4 or sum(cell is not None for cell in cells) > 1]

    def plan(self, needed: Collection[str]) -> ColumnPlan:
        plan, source = self._plan, self._table.source
        plan.problems += self._mapping.problems(self._titles, source)
        others = []
        for name, rivals in self._by_name.items():
            rivals.sort(key=lambda rival: rival[1].rank)
            place, header = rivals[0]
            if header.is_known or name in needed:
                plan.used[place] = header
                self._check_unit(header)
                for other_place, other in rivals[1:]:
                    self._plan_rival(other_place, other, header)
            else:
                others += rivals
        units_in_use = self._units_in_use()
        for place, header in others:
            self._plan_unknown(place, header, units_in_use)
        self._check_untitled_columns()
        for name in (name for name in ("stage", "name") if name not in self._by_name):
            plan.problems.append(
                f"{source} has no column {name!r}. Add it, or map a header to it with {self._mapping.setting}. "
                f"{choose_from(name, self._titles)}"
            )
        plan.used = dict(sorted(plan.used.items()))
        plan.remedy = self._mapping.remedy(self._proposals, self._titles) if self._proposals else None
        return plan

    def _cells(self, place: int) -> list[Cell]:
        return [cells[place] if place < len(cells) else None for cells in self._rows]

    def _filled(self, place: int) -> list[Cell]:
        """Each different content once."""
        return [cell for cell in dict.fromkeys(self._cells(place)) if not is_blank(cell)]

    def _refuse(self, header: Header, reason: str, proposal: str = IGNORE) -> None:
        self._plan.problems.append(f"{self._table.source}, column {header.text!r} {reason}")
        self._proposals[header.text] = proposal

    def _check_unit(self, header: Header) -> None:
        if header.has_fitting_unit:
            return
        known, example = _UNITS[header.quantity]
        if header.name == "pfd_avg":
            known, example = f"{known}, and a test interval", "(T1 = 1 year)"
        self._plan.problems.append(
            f"{self._table.source}, column {header.text!r}: the unit {header.unit!r} is not understood. Known are "
            f"{known}. Write one in the header; or, with {self._mapping.setting}, map the header to {IGNORE} or to the "
            f"column that it holds, followed by its true unit in the form {example}."
        )

    def _plan_rival(self, place: int, header: Header, chosen: Header) -> None:
        """Of two headers for a name the plainer one counts. Between two for a number, only the user can choose."""
        if header.quantity != "name" or header.rank == chosen.rank:
            problem = f"{self._table.source}: the columns {chosen.text!r} and {header.text!r} both give {chosen.name}."
            if header.text == chosen.text:
                self._plan.problems.append(f"{problem} Remove or rename one.")
            else:
                self._plan.problems.append(f"{problem} Choose one, and ignore the other.")
                self._proposals[header.text] = IGNORE
            return
        texts = [str(cell) for cell in self._cells(place) if cell is not None]
        is_type = header.text.lower().startswith("type") and texts and all(map(is_device_type, texts))
        if is_type and "device_type" not in self._by_name:
            self._plan.used[place] = self._mapping.vocabulary.renamed(header, "device_type")
        elif is_only_safety_figures(self._filled(place)):
            self._refuse(header, f"seems to hold safety data such as {self._filled(place)[0]!s}, but is not known.")
        else:
            self._plan.passed_over.append(header.text)

    def _plan_unknown(self, place: int, header: Header, units_in_use: UnitsInUse) -> None:
        cells, filled = self._cells(place), self._filled(place)
        near = self._columns_near(header, filled)
        meant = [name for name, is_misspelt in near.items() if is_misspelt]
        if len(meant) == 1:
            self._refuse(header, f"is not known, but nearly is. Did you mean {meant[0]!r}?", meant[0])
        elif (sign := safety_sign(header, filled, units_in_use)) and sign.is_architecture:
            self._refuse(
                header,
                f"cannot take effect in a catalog, yet seems to hold safety data, as {sign.evidence}. Set it in the "
                "study under `architecture` (vote, min_units, max_units, beta, beta_d, proof_test_hours, "
                "partial_test_hours), and then ignore the column.",
            )
        elif sign:
            self._refuse(header, f"is not known, yet seems to hold safety data, as {sign.evidence}.")
        elif near:
            self._refuse(header, "is not known, and is too like a known one to be passed over.")
        elif self._is_resource(header, cells):
            self._plan.used[place] = header
        elif any(cells):
            self._plan.passed_over.append(header.text)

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


def _is_negative(cell: Cell) -> bool:
    return plain_text(cell).startswith("-")
