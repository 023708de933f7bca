"""From the catalog's settings to components by stage, with all of a file's errors reported at once."""

import gc
import shlex
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sispipe.domain.system.component import Component
from sispipe.domain.table_source import CatalogSource
from sispipe.study.catalog.assemblies import with_assemblies
from sispipe.study.catalog.devices.descriptions import EXPERIENCE, FAILURE_COLUMNS
from sispipe.study.catalog.devices.reader import DeviceReader
from sispipe.study.catalog.digest import catalog_sha256
from sispipe.study.catalog.known_columns import CATALOG_VOCABULARY
from sispipe.study.catalog.planning.plan import ColumnPlan, Planner
from sispipe.study.catalog.planning.remedy import RefusedTableError, lines_to_paste, loaded_or_refused
from sispipe.study.catalog.rows import UNNAMED, RowReader
from sispipe.study.catalog.shown_columns import SHOWN_COLUMNS
from sispipe.study.catalog.understood import column_uses, reading_notes
from sispipe.study.catalog.unread import unread_in
from sispipe.study.messages import choose_from
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.table import Aside, Table, inline_table, with_checked_size
from sispipe.study.tables.table_files import check_no_sheet, table_of_file
from sispipe.study.tables.totals import total_label

_MOST_HEADERS = 8
_HOW_TO_FILL = "List the components there, or name a table with catalog.file."
_HOW_TO_IGNORE = "To ignore a column, map its header to that word in catalog.columns. Keep the more cautious figure."


@dataclass(frozen=True)
class Catalog:
    stages: Mapping[str, tuple[Component, ...]]  # in the order of first appearance
    columns: tuple[str, ...]  # resources and coefficients, which every component has
    source: CatalogSource
    notes: tuple[str, ...]
    lacks_stages: bool = False  # several devices stand in one stage for want of any: no search may choose among them
    drawn_on: frozenset[str] = frozenset()  # the stages in which a register has found a device
    way_to_stages: str = ""  # where it lacks stages, the mapping of a column that could name them


NO_CATALOG = Catalog({}, (), CatalogSource(shown_columns=SHOWN_COLUMNS), ())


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
    return loaded_or_refused(
        lambda columns: _catalog({**settings, "columns": columns}, needed_columns), settings["columns"]
    )


def _catalog(settings: Mapping[str, Any], needed_columns: Collection[str]) -> Catalog:
    mapping = ColumnMapping("catalog", CATALOG_VOCABULARY, settings["columns"])
    table = _without_totals(with_checked_size(_table(settings, mapping), _HOW_TO_FILL))
    plan = Planner(table, mapping, needed_columns, settings["rate_unit"]).plan()
    devices = DeviceReader(table, plan, settings, needed_columns)
    rows = RowReader(table, devices)
    row_problems = rows.read_all()
    if plan.has_votes and table.file_name:  # what its rows lack for a catalog may be beside the point
        raise RefusedTableError(plan.problems, plan, _pointer_to_register(Path(settings["file"])))
    missing = [*_missing_names(table, plan, rows), *_missing_columns(table, plan, needed_columns)]
    missing += idle_rate_unit(table, plan, settings["rate_unit"])
    # A header that is not understood may be the encoding's doing.
    encoding_notes = [table.encoding_note] if table.encoding_note and (plan.problems or missing) else []
    if problems := [*plan.problems, *missing, *row_problems, *encoding_notes]:
        may_ignore = not plan.proposals and any("ignore" in problem for problem in row_problems)
        raise RefusedTableError(problems, plan, _HOW_TO_IGNORE if may_ignore else None)
    stages = with_assemblies(rows.stages, settings["assemblies"])
    sha256, currency = catalog_sha256(stages), devices.cells.currencies.code
    uses = column_uses(table, plan, devices, needed_columns)
    unread = unread_in(table, plan, devices.unused, needed_columns, devices.units.rate_title)
    source = CatalogSource(sha256, table.file_name, table.content, SHOWN_COLUMNS, uses, currency, unread)
    notes = (*reading_notes(table, plan, devices), *_without_stages(devices, rows))
    if "stage" in devices.titles or rows.device_count == 1:
        return Catalog(stages, devices.amounts, source, notes)
    return Catalog(stages, devices.amounts, source, notes, lacks_stages=True, way_to_stages=_way_to_stages(table, plan))


def _way_to_stages(table: Table, plan: ColumnPlan) -> str:
    """Propose a column whose text differs for each device. They are then in series, which is the safe side."""
    for place, header in plan.passed_over.items():
        if len({cell for cell in table.column(place) if isinstance(cell, str)}) == len(table.rows):
            lines = lines_to_paste(plan, {header.text: "stage"})
            return "\n".join([f"If the devices are in series, {header.text!r} can name their stages.", *lines])
    return ""


def _without_totals(table: Table) -> Table:
    """The sum of several stages is no offer. Without stages, a total may be that of one device's parts."""
    stages = table.places_of("stage")
    if table.is_inline or table.is_transposed or not stages:
        return table
    telling = table.places_of("name") or stages
    totals = {number: cells for number, cells in table.rows[1:] if total_label(cells, telling)}
    asides = [*table.asides, *(Aside(table.row(number), cells) for number, cells in totals.items())]
    return replace(table, rows=[row for row in table.rows if row[0] not in totals], asides=asides)


def _table(settings: Mapping[str, Any], mapping: ColumnMapping) -> Table:
    if settings["file"] is not None:
        return table_of_file(settings, mapping, "catalog file")
    check_no_sheet(settings["sheet"], mapping.section)
    return inline_table(settings["components"], "catalog.components", mapping)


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


def _missing_columns(table: Table, plan: ColumnPlan, needed: Collection[str]) -> Iterator[str]:
    known = {header.name: header.column for header in plan.used.values() if header.column}
    if "cost" in needed and "cost" not in known:
        yield (
            f"{table.source} has no {table.line} 'cost', and a search needs prices. Add it, map a header to it with "
            "catalog.columns, or give a formula in architecture.resources.cost. To verify a design without prices, "
            "use optimizer=fixed."
        )
    if known.keys().isdisjoint((*FAILURE_COLUMNS, *EXPERIENCE)):
        yield (
            f"{table.source} has no failure data. Add a column such as reliability, pfd, pfd_avg, pfh, failure_rate or "
            "lambda_du, or map a header to one with catalog.columns."
        )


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
