"""From the catalog's settings to components by stage, with all of a file's errors reported at once."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sispipe.domain.component import Component
from sispipe.domain.errors import InputError
from sispipe.domain.table_source import CatalogSource
from sispipe.study.catalog.assemblies import with_assemblies
from sispipe.study.catalog.declarations import shown_columns
from sispipe.study.catalog.devices.components import FAILURE_COLUMNS
from sispipe.study.catalog.devices.reader import DeviceReader
from sispipe.study.catalog.digest import catalog_sha256
from sispipe.study.catalog.known_columns import CATALOG_VOCABULARY
from sispipe.study.catalog.planning.plan import ColumnPlan, plan_columns
from sispipe.study.catalog.rows import RowReader
from sispipe.study.limits import MAX_CATALOG_BYTES, MAX_CATALOG_ROWS
from sispipe.study.messages import raise_problems
from sispipe.study.notation.text import read_bytes
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.table import Table, inline_table, too_many_rows
from sispipe.study.tables.table_files import check_no_sheet, read_table

_MOST_FOOTNOTED_CELLS = 10


@dataclass(frozen=True)
class Catalog:
    stages: Mapping[str, tuple[Component, ...]]  # in the order of first appearance
    columns: tuple[str, ...]  # resources and coefficients, which every component has
    source: CatalogSource
    notes: tuple[str, ...]


def load_catalog(settings: Mapping[str, Any], needed_columns: Collection[str]) -> Catalog:
    """`needed_columns` must be filled in every row that the table has them for; `cost` must also be there."""
    file = None if settings["file"] is None else Path(settings["file"])
    content = None if file is None else read_bytes(file, "catalog file", MAX_CATALOG_BYTES)
    mapping = ColumnMapping("catalog", CATALOG_VOCABULARY, settings["columns"])
    table = _table(settings, file, content, mapping)
    plan = plan_columns(table, mapping, needed_columns, settings["rate_unit"])
    plan.problems += _missing_columns(table, plan, settings["rate_unit"], needed_columns)
    names = [header.name for header in plan.used.values()]
    devices = DeviceReader(table, plan, settings, needed_columns)
    reader = RowReader(table, devices)
    if {"stage", "name"} <= set(names):
        reader.read_all()
    encoding_notes = [table.encoding_note] if table.encoding_note else []
    # A header that is not understood may be the encoding's doing.
    raise_problems(plan.problems + reader.problems + (encoding_notes if plan.problems else []), plan.remedy)
    stages = with_assemblies(reader.stages, settings["assemblies"])
    source = CatalogSource(catalog_sha256(stages), file.name if file else None, content, shown_columns())
    notes = (*encoding_notes, *table.notes, *_notes(plan, devices.footnoted, needed_columns))
    return Catalog(stages, devices.amounts, source, notes)


def _table(settings: Mapping[str, Any], file: Path | None, content: bytes | None, mapping: ColumnMapping) -> Table:
    if file is None or content is None:
        check_no_sheet(settings["sheet"], mapping.section)
        table = inline_table(settings["components"], "catalog.components", mapping)
    else:
        table = read_table(content, file.name, settings["sheet"], mapping)
    if not table.rows:
        raise InputError(f"{table.source} has no rows. List the components there, or name a table with catalog.file.")
    if len(table.rows) > MAX_CATALOG_ROWS:
        raise too_many_rows(table.source)
    return table


def _missing_columns(table: Table, plan: ColumnPlan, rate_unit: str, needed: Collection[str]) -> Iterator[str]:
    known = {header.name: header.column for header in plan.used.values() if header.column}
    if "cost" in needed and "cost" not in known:
        yield (
            f"{table.source} has no column 'cost'. Add it, map a header to it with catalog.columns, or give a formula "
            "in architecture.resources.cost."
        )
    if known.keys().isdisjoint(FAILURE_COLUMNS):
        yield (
            f"{table.source} has no failure data. Add a column such as reliability, pfd, pfd_avg, pfh, failure_rate or "
            "lambda_du, or map a header to one with catalog.columns."
        )
    rates = [column for column in known.values() if column.quantity == "rate"]
    if rate_unit != "per_hour" and all(column.own_unit for column in rates):
        reason = "a PFH is per hour unless its header says otherwise" if rates else f"{table.source} has no rates"
        yield f"catalog.rate_unit = {rate_unit} cannot take effect: {reason}. Remove it."


def _notes(plan: ColumnPlan, footnoted: list[str], needed: Collection[str]) -> Iterator[str]:
    if plan.passed_over:
        yield f"Columns passed over, as they hold text or gaps: {', '.join(plan.passed_over)}."
    if idle := [header.text for header in plan.used.values() if not header.is_known and header.name not in needed]:
        yield f"Columns that are only added up, and have no bearing on the design: {', '.join(idle)}."
    if plan.ignored:
        yield f"Columns left out, as catalog.columns says: {', '.join(plan.ignored)}."
    if footnoted:
        listed = ", ".join(footnoted[:_MOST_FOOTNOTED_CELLS]) + (", ..." if footnoted[_MOST_FOOTNOTED_CELLS:] else "")
        yield f"Cells read without their footnote marks: {listed}. Check that the footnotes' conditions are met."
