"""The columns that "Catalog as understood" shows: those that have a label or only pass through."""

from sispipe.domain.table_source import ShownColumn
from sispipe.study.catalog.known_columns import COLUMNS
from sispipe.study.tables.column import COMBINED

SHOWN_COLUMNS = tuple(
    ShownColumn(
        name,
        column.label or name.replace("_", " ").capitalize(),
        column.quantity,
        column.in_force or (None if column.field == COMBINED else column.field),
        needs_tests=column.in_force is not None,
    )
    for name, column in COLUMNS.items()
    if column.label or column.field is None
)
