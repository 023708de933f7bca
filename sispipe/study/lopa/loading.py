"""The hazards of a worksheet, together with what the study says of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sispipe.domain.errors import InputError
from sispipe.domain.formatting import listed
from sispipe.domain.hazard import Hazard
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.table_source import CatalogSource, ColumnUse
from sispipe.study.building.hazards import build_hazards
from sispipe.study.catalog.devices.cells import CellReader
from sispipe.study.catalog.devices.table_units import table_units
from sispipe.study.catalog.understood import table_notes
from sispipe.study.catalog.unread import unread_in
from sispipe.study.config.composition.sources import flattened, merged
from sispipe.study.config.schema import STUDY
from sispipe.study.lopa.columns import LOPA_VOCABULARY
from sispipe.study.lopa.doubts import doubts
from sispipe.study.lopa.plan import worksheet_plan
from sispipe.study.lopa.rows import WorksheetRows
from sispipe.study.messages import raise_problems
from sispipe.study.notation.text import folded, tidy
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.table import Table
from sispipe.study.tables.table_files import table_of_file

_MOST_KEYS = 20


class Worksheet(NamedTuple):
    hazards: tuple[Hazard, ...]
    warnings: tuple[str, ...]
    source: CatalogSource | None = None
    notes: tuple[str, ...] = ()


def only_written(checked: Any, written: Any) -> Any:
    """Return the checked settings without their defaults, which must not take the place of a worksheet's cells."""
    if not isinstance(checked, Mapping):
        return checked
    by_key = {tidy(str(key)): value for key, value in (written or {}).items()}
    return {key: only_written(value, by_key[key]) for key, value in checked.items() if key in by_key}


def load_hazards(config: Mapping[str, Any], functions: Sequence[SafetyFunction]) -> Worksheet:
    settings = config["lopa"]
    if settings["file"] is None:
        hazards = build_hazards(config["hazards"], functions)
        return Worksheet(hazards, doubts(hazards, functions, {}))
    mapping = ColumnMapping("lopa", LOPA_VOCABULARY, settings["columns"])
    table = table_of_file(settings, mapping, "LOPA worksheet")
    plan = worksheet_plan(table, mapping)
    raise_problems(plan.problems, table.encoding_note)
    cells = CellReader(table_units(table, plan.used, {**settings, "rate_unit": "per_year"}), "lopa", ())
    rows = WorksheetRows(table, plan, cells, [function.name for function in functions])
    for number, row in table.rows:
        rows.read(number, row)
    raise_problems(rows.problems)
    if not rows.hazards:
        raise InputError(f"{table.source} has no rows. Give it one for each cause of each hazard.")
    try:
        both = STUDY.settings["hazards"].check("hazards", merged(rows.hazards, config["hazards"], "hazards."))
        raise_problems(list(_modified_twice(both, rows)))
        hazards = build_hazards(both, functions)
    except InputError as error:
        raise InputError("\n".join(_with_row(line, table, rows) for line in str(error).splitlines())) from None
    notes, in_worksheet = list(table_notes(table, plan, cells)), set(map(folded, rows.hazards))
    for header in (header for header in plan.used.values() if header.name == "hazard" and header.is_tentative):
        notes.append(f"The worksheet's {header.text!r} names the hazards, so causes add up only where it is the same.")
    changes = {name: given for name, given in config["hazards"].items() if folded(name) in in_worksheet}
    if keys := dict(flattened(changes, "hazards.")):
        notes.append(f"These settings come before the worksheet's cells: {listed(keys, _MOST_KEYS)}.")
    uses = tuple(
        ColumnUse(header.text, header.name, header.unit) if place in plan.used else ColumnUse(header.text, None)
        for place, header in enumerate(table.headers)
        if header
    )
    unread = unread_in(table, plan, rows.unused)
    source = CatalogSource("", table.file_name, table.content, column_uses=uses, unread=unread)
    return Worksheet(hazards, doubts(hazards, functions, rows.descriptions), source, tuple(notes))


def _modified_twice(hazards: Mapping[str, Any], rows: WorksheetRows) -> Iterator[str]:
    """Headers are seldom the study's names, so `ignition` would count beside `Probability of ignition`."""
    for name, hazard in rows.hazards.items():
        if hazards[name]["modifiers"] and any(cause["modifiers"] for cause in hazard["causes"].values()):
            yield f"hazards.{name}.modifiers could count a modifier of the worksheet twice. Give them all there."


def _with_row(line: str, table: Table, rows: WorksheetRows) -> str:
    """Name the row from which a setting came, since the user never wrote it as one."""
    keys = [key for key in rows.origins if f"{key}." in line or f"{key} " in line]
    if not keys:
        return line
    indent = "  - " * line.startswith("  - ")
    return f"{indent}{table.place(rows.origins[max(keys, key=len)])}: {line.removeprefix(indent)}"
