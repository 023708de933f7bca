"""What the user is told about how a table was read: what each column became, and notes."""

from collections.abc import Collection, Iterator

from sispipe.domain.formatting import listed
from sispipe.domain.table_source import ColumnUse
from sispipe.study.catalog.devices.cells import CellReader
from sispipe.study.catalog.devices.reader import DeviceReader
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Table

_MOST_CELLS = 10
_MOST_UNCLEAR_CELLS = 3
_RATE_UNITS = {"per_hour": "per hour", "per_year": "per year", "per_million_hours": "per million hours", "fit": "FIT"}


def column_uses(
    table: Table, plan: ColumnPlan, devices: DeviceReader, needed: Collection[str]
) -> tuple[ColumnUse, ...]:
    """All rows must have been read before."""
    return tuple(
        _use(plan.used[place], devices, needed)
        if place in plan.used
        else ColumnUse(header.text, None, _why_unused(header, plan, place))
        for place, header in enumerate(table.headers)
        if header is not None
    )


def table_notes(table: Table, plan: ColumnPlan, reader: CellReader) -> Iterator[str]:
    yield from filter(None, [table.encoding_note, *table.notes])
    if plan.ignored:
        yield f"Columns left out, as {plan.section}.columns says: {', '.join(plan.ignored)}."
    if title := reader.units.rate_title:
        yield f"Rates without a unit are read as the title {title!r} says: {_RATE_UNITS[reader.units.rate_unit]}."
    if footnoted := reader.footnoted:
        cells = listed(footnoted, _MOST_CELLS)
        yield f"Cells read without their footnote marks: {cells}. Check that the footnotes' conditions are met."
    if bounds := reader.bounds:
        yield f"A bound counts as the value itself, which is the safe side: {listed(bounds, _MOST_CELLS)}."


def reading_notes(table: Table, plan: ColumnPlan, devices: DeviceReader) -> Iterator[str]:
    yield from table_notes(table, plan, devices.cells)
    for cell in devices.left_out[:_MOST_UNCLEAR_CELLS]:
        yield f"Not used: {table.worded(cell)}"
    if more := len(devices.left_out[_MOST_UNCLEAR_CELLS:]):
        yield f"{more} more unclear cells were not used."
    yield from (note.format(listed(names)) for note, names in devices.notes.items())


def _use(header: Header, devices: DeviceReader, needed: Collection[str]) -> ColumnUse:
    name = header.name
    if header.quantity == "amount":
        return ColumnUse(header.text, name, "a resource" if name in needed else "a resource, only added up")
    rows = [description for given, description in devices.descriptions.items() if name in given]
    if not rows and header.is_figure:
        return ColumnUse(header.text, None, f"no row has a value for {name}")
    if rows and all(name in description.idle for description in rows):
        return ColumnUse(header.text, None, f"it is {name}, and other figures come first")
    is_repeat = rows and all(name in description.idle | description.repeats for description in rows)
    remarks = [
        _unit(header, devices),
        f"at {float(header.interval_hours):g} h" if header.interval_hours else "",
        "only compared with the other figures" if is_repeat else "",
        f"beside it: {header.leftover}" if header.leftover and header.leftover != header.text else "",
    ]
    if name == "sil" and "systematic_capability" not in devices.titles:
        name = "systematic_capability"
    return ColumnUse(header.text, "pfd_avg" if name == "pfd" and is_repeat else name, "; ".join(filter(None, remarks)))


def _unit(header: Header, devices: DeviceReader) -> str:
    if header.unit or header.quantity != "rate" or (header.column and header.column.own_unit):
        return header.unit if header.is_figure else ""
    return "" if devices.units.rate_unit == "per_hour" else _RATE_UNITS[devices.units.rate_unit]


def _why_unused(header: Header, plan: ColumnPlan, place: int) -> str:
    if header.text in plan.ignored:
        return f"{plan.section}.columns says so"
    return plan.idle.get(header.text) or ("passed over: text or gaps" if place in plan.passed_over else "empty")
