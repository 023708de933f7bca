"""From the catalog's settings to components by stage, with all of a file's errors reported at once."""

import gc
import shlex
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.system.component import Component
from sispipe.domain.table_source import CatalogSource
from sispipe.study.catalog.assemblies import with_assemblies
from sispipe.study.catalog.declarations import shown_columns
from sispipe.study.catalog.devices.descriptions import FAILURE_COLUMNS
from sispipe.study.catalog.devices.reader import DeviceReader
from sispipe.study.catalog.digest import catalog_sha256
from sispipe.study.catalog.known_columns import CATALOG_VOCABULARY
from sispipe.study.catalog.planning.plan import ColumnPlan, plan_columns
from sispipe.study.catalog.rows import UNNAMED, RowReader
from sispipe.study.catalog.understood import column_uses, reading_notes
from sispipe.study.limits import MAX_CATALOG_BYTES, MAX_CATALOG_ROWS
from sispipe.study.messages import choose_from, raise_problems
from sispipe.study.notation.text import read_bytes
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.table import Table, inline_table, too_many_rows
from sispipe.study.tables.table_files import check_no_sheet, read_table

_MOST_HEADERS = 8


@dataclass(frozen=True)
class Catalog:
    stages: Mapping[str, tuple[Component, ...]]  # in the order of first appearance
    columns: tuple[str, ...]  # resources and coefficients, which every component has
    source: CatalogSource
    notes: tuple[str, ...]
    lacks_stages: bool = False  # several devices stand in one stage for want of any: no search may choose among them
    drawn_on: frozenset[str] = frozenset()  # the stages in which a register has found a device


def no_catalog() -> Catalog:
    """That of a study whose register holds all its devices."""
    return Catalog({}, (), CatalogSource(shown_columns=shown_columns()), ())


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A long table makes many objects and no cycles. Going through them again and again takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_garbage_collection()
def load_catalog(settings: Mapping[str, Any], needed_columns: Collection[str]) -> Catalog:
    """`needed_columns` must be filled in every row that the table has them for; `cost` must also be there."""
    file = None if settings["file"] is None else Path(settings["file"])
    content = None if file is None else read_bytes(file, "catalog file", MAX_CATALOG_BYTES)
    mapping = ColumnMapping("catalog", CATALOG_VOCABULARY, settings["columns"])
    table = _table(settings, file, content, mapping)
    plan = plan_columns(table, mapping, needed_columns, settings["rate_unit"])
    devices = DeviceReader(table, plan, settings, needed_columns)
    rows = RowReader(table, devices)
    row_problems = rows.read_all()
    if plan.has_votes and file:  # what its rows lack for a catalog may be beside the point
        raise_problems(plan.problems, f"{plan.remedy}\n{_pointer_to_register(file)}")
    missing = [
        *_missing_names(table, plan, rows),
        *_missing_columns(table, plan, settings["rate_unit"], needed_columns),
    ]
    # A header that is not understood may be the encoding's doing.
    encoding_notes = [table.encoding_note] if table.encoding_note and (plan.problems or missing) else []
    remedy = plan.remedy
    if remedy is None and any("ignore" in problem for problem in row_problems):
        remedy = "To ignore a column, name its header in catalog.columns, as in catalog.columns.sff=ignore."
    raise_problems([*plan.problems, *missing, *row_problems, *encoding_notes], remedy)
    stages = with_assemblies(rows.stages, settings["assemblies"])
    uses = column_uses(table, plan, devices, needed_columns)
    currency = devices.cells.currencies.code
    source = CatalogSource(
        catalog_sha256(stages), file.name if file else None, content, shown_columns(), uses, currency
    )
    notes = (*reading_notes(table, plan, devices, needed_columns), *_without_stages(devices, rows))
    return Catalog(stages, devices.amounts, source, notes, "stage" not in devices.titles and rows.device_count > 1)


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


def _missing_names(table: Table, plan: ColumnPlan, rows: RowReader) -> Iterator[str]:
    """A certificate needs no stage: without prices it is there to be verified, and the user names the design."""
    names, titles = {header.name for header in plan.used.values()}, [header.text for header in table.headers if header]
    may_be_searched = "cost" in names and rows.device_count > 1
    if "stage" not in names and (may_be_searched or table.is_inline or "stage" in plan.proposals.values()):
        yield (
            f"{table.source} has no {table.line} 'stage', so it is unclear whether its devices are alternatives or in "
            f"series. Add it, or map a header to it with catalog.columns. {choose_from('stage', titles, _MOST_HEADERS)}"
        )
    if "name" not in names and (rows.needs_names or table.is_inline):
        yield (
            f"{table.source} has no {table.line} 'name'. Add it, or map a header to it with catalog.columns. "
            f"{choose_from('name', titles, _MOST_HEADERS)}"
        )


def _missing_columns(table: Table, plan: ColumnPlan, rate_unit: str, needed: Collection[str]) -> Iterator[str]:
    known = {header.name: header.column for header in plan.used.values() if header.column}
    if "cost" in needed and "cost" not in known:
        yield (
            f"{table.source} has no {table.line} 'cost', and a search needs prices. Add it, map a header to it with "
            "catalog.columns, or give a formula in architecture.resources.cost. To verify a design without prices, "
            "use optimizer=fixed."
        )
    if known.keys().isdisjoint(FAILURE_COLUMNS):
        yield (
            f"{table.source} has no failure data. Add a column such as reliability, pfd, pfd_avg, pfh, failure_rate or "
            "lambda_du, or map a header to one with catalog.columns."
        )
    yield from idle_rate_unit(table, plan, rate_unit)


def idle_rate_unit(table: Table, plan: ColumnPlan, rate_unit: str) -> Iterator[str]:
    rates = [header.column for header in plan.used.values() if header.column and header.quantity == "rate"]
    if rate_unit != "per_hour" and all(column.own_unit for column in rates):
        reason = "a PFH is per hour unless its header says otherwise" if rates else f"{table.source} has no rates"
        yield f"{plan.section}.rate_unit = {rate_unit} cannot take effect: {reason}. Remove it."


def _pointer_to_register(file: Path) -> str:
    return (
        "But if the table lists the devices of a loop, each with its vote, it is no catalog of offers. Read it as a "
        f"register:\n  sispipe {shlex.quote(f'register.file={file}')}"
    )


def _without_stages(devices: DeviceReader, rows: RowReader) -> Iterator[str]:
    if "stage" not in devices.titles:
        what = "its device is" if rows.device_count == 1 else "its devices are alternatives for"
        yield f"The table names no stage, so {what} one stage, {UNNAMED!r}. A SIL needs the whole function."
