"""The catalog as it was understood, for users to compare with their data sheets."""

from collections.abc import Callable
from functools import partial

from sispipe.domain.component import Component
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.formatting import amount, scientific
from sispipe.domain.study import Study
from sispipe.domain.table_source import ShownColumn
from sispipe.output.tables import TextTable, percent, table_of


def catalog_tables(study: Study, shown: Evaluation | None, most_rows: int) -> list[TextTable]:
    return [_devices_table(study, shown, most_rows), _device_details(study, shown, most_rows)]


def _devices_table(study: Study, shown: Evaluation | None, most_rows: int) -> TextTable:
    listed, total = _listed_devices(study, shown, most_rows), len(study.devices_by_stage)
    title = "Catalog as understood; rates per hour" + (f" ({most_rows} of {total} rows)" if total > most_rows else "")

    def of_device(cell: Callable[[Component], object]) -> Callable[[tuple[str, Component]], object]:
        return lambda row: cell(row[1])

    def rate(value: float | None) -> str:
        return (
            "-" if value is None else scientific(value, max(len(f"{value:.5e}".partition("e")[0].rstrip("0")) - 1, 2))
        )

    cells: dict[str, Callable[[Component], object]] = {
        "Name": lambda device: device.name,
        "Cost": lambda device: amount(device.cost),
        "PFD": lambda device: amount(device.pfd),
        "PFDavg": lambda device: None if device.pfd_avg is None else _supplier_average(device),
        "PFH": lambda device: rate(device.pfh_per_hour),
        "Reliability": lambda device: device.reliability_range and " to ".join(map(amount, device.reliability_range)),
        "Failure rate": lambda device: " / ".join(map(rate, device.failure_rates_per_hour)) or None,
        "λDU": lambda device: rate(device.lambda_du_per_hour),
        "λDD": lambda device: rate(None if device.lambda_du_per_hour is None else device.lambda_dd_per_hour),
        "λS": lambda device: rate(device.lambda_s_per_hour),
    }
    return table_of(
        title, listed, {"Stage": lambda row: row[0]} | {header: of_device(cell) for header, cell in cells.items()}
    )


def _supplier_average(device: Component) -> str:
    hours = device.pfd_avg_interval_hours
    return scientific(device.pfd_avg) + ("" if hours is None else f" at {hours:g} h")


def _device_details(study: Study, shown: Evaluation | None, most_rows: int) -> TextTable:
    """What the rates leave out. Under the mission model most of it has no bearing."""
    columns = [column for column in study.catalog.shown_columns if study.model.has_tests or not column.needs_tests]
    table = table_of(
        "Further data, defaults included",
        _listed_devices(study, shown, most_rows),
        {
            "Stage": lambda row: row[0],
            "Name": lambda row: row[1].name,
            **{column.label: partial(_cell, column) for column in columns},
            "Other columns": lambda row: (
                ", ".join(f"{name} {amount(value)}" for name, value in row[1].columns.items()) or None
            ),
        },
    )
    return table if len(table.headers) > 2 else TextTable(table.title, [], [])


def _cell(column: ShownColumn, row: tuple[str, Component]) -> object:
    value = row[1].details.get(column.name) if column.attribute is None else getattr(row[1], column.attribute)
    if not isinstance(value, float):
        return value
    if not value and column.attribute and not column.needs_tests:
        return None
    return percent(value) if column.quantity == "share" else amount(value)


def _listed_devices(study: Study, shown: Evaluation | None, most_rows: int) -> list[tuple[str, Component]]:
    """Of a long catalog, the devices of the design that is shown come first."""
    if len(study.devices_by_stage) <= most_rows:
        return study.devices_by_stage
    used = set(map(id, study.devices_of(shown.design))) if shown else set()
    return sorted(study.devices_by_stage, key=lambda row: id(row[1]) not in used)[:most_rows]
