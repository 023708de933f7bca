"""The catalog as it was understood, for users to compare with their data sheets."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import takewhile

from sispipe.analysis.advice.printed_figures import printed_figures
from sispipe.domain.formatting import amount, duration, given_percent, listed, scientific
from sispipe.domain.study import Study
from sispipe.domain.system.component import HOURS_PER_YEAR, Component
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import Subsystem
from sispipe.domain.system.stage import Stage
from sispipe.domain.table_source import CatalogSource, ShownColumn, Unread
from sispipe.output.tables import TextTable, table_of

Listed = tuple[str, Component]  # with its stage

_MOST_STAGES = 3
_NOTABLY_HIGHER = 1.05
_FAR_LOWER = 0.1


def catalog_tables(study: Study, in_use: Design | None, most_rows: int) -> list[TextTable]:
    devices, total = _listed_devices(study, in_use, most_rows), len(study.devices_by_stage)
    title = "Catalog as understood; rates per hour" + (f" ({most_rows} of {total} rows)" if total > most_rows else "")
    columns = [column for column in study.catalog.shown_columns if study.model.has_tests or not column.needs_tests]
    in_force = {column.label: partial(_cell, column) for column in columns if column.attribute}
    stated = {column.label: partial(_cell, column) for column in columns if not column.attribute}
    labelled = _with_all_their_stages(study, devices)
    return [
        *([_columns_table("Register", study.register)] if study.register else []),
        *([_functions_table(study, most_rows)] if study.register else []),
        _columns_table("Catalog", study.catalog),
        *([_columns_table("LOPA worksheet", study.lopa)] if study.lopa else []),
        *([_unread_table(study.unread)] if study.unread else []),
        _by_device(title, [(stages, device.as_certified) for stages, device in labelled], _FIGURES),
        _experience_table(study),
        _by_device("Further data, defaults included", labelled, in_force | {"Other columns": _amounts}),
        _by_device("Also given", labelled, stated),
        _printed_table(study, devices),
    ]


def _unread_table(unread: Sequence[Unread]) -> TextTable:
    advice = "Check that none of these is a condition of the figures. To use one, give it as a column or a setting."
    rows = [(entry.file, entry.place, entry.text) for entry in unread]
    return TextTable(
        "Not read, though it holds a figure or a condition", ["File", "Place", "Text"], rows, notes=[advice]
    )


def _functions_table(study: Study, most_rows: int) -> TextTable:
    """The table ends with the function that takes it to `most_rows` stages."""
    rows: list[tuple[str, str, str]] = []
    count = 0
    for function in takewhile(lambda _: len(rows) < most_rows, study.functions):
        count += 1
        holders = {stage: subsystem for subsystem in function.subsystems for stage in subsystem.stages}
        for place, name in enumerate(function.stages):
            words = _stage_in_words(study.stage(name), holders.get(name))
            rows.append(("" if place else function.name, name, words))
    part = f" ({count:,} of {len(study.functions):,})" if count < len(study.functions) else ""
    return TextTable(f"Functions as understood{part}; stages are in series", ["Function", "Stage", "It has"], rows)


def _stage_in_words(stage: Stage, subsystem: Subsystem | None) -> str:
    names = ([device.name for device in component.devices] for component in stage.components)
    holdings = ["device" if parts == [stage.name] else " + ".join(parts) for parts in names]
    if stage.units is None or len(stage.votes) > 1:
        words = f"channels that the search chooses from {listed(holdings, _MOST_STAGES)}"
    elif len(stage.units) == 1:
        words = f"one {holdings[0]}"
    else:
        words = f"{len(stage.units)} channels, of which {stage.votes[0]} must work"
        words += f"; each has its own {' or '.join(holdings)}"
    if stage.proof_test_hours:
        words += f"; tested every {' or '.join(map(duration, stage.proof_test_hours))}"
        words += " (assumed)" if "proof_test_hours" in stage.assumed else ""
    if subsystem is not None:
        words += f"; in {subsystem.name}" + (f", which votes its stages {subsystem.voting}" if subsystem.voting else "")
    return words


def _with_all_their_stages(study: Study, devices: Sequence[Listed]) -> list[Listed]:
    """The stages of a register share a device that their rows describe alike."""
    homes: dict[int, dict[str, None]] = {id(device): {} for _, device in devices}
    for stage in (stage for stage in study.stages if stage.same_as is None):
        for device in (device for device in stage.devices if id(device) in homes):
            homes[id(device)][stage.uses or stage.name] = None
    return [(_first_stages(list(homes[id(device)])), device) for _, device in devices]


def _first_stages(names: Sequence[str]) -> str:
    """A stage's name may hold commas."""
    more = len(names) - _MOST_STAGES
    return "; ".join(names[:_MOST_STAGES]) + (f" and {more:,} more" if more > 0 else "")


def _rate(value: float | None) -> str:
    if value is None:
        return "-"
    return scientific(value, max(len(f"{value:.5e}".partition("e")[0].rstrip("0")) - 1, 2))


def _supplier_average(device: Component) -> str | None:
    if device.pfd_avg is None or device.has_own_certificate_rates:
        return None
    hours = device.pfd_avg_interval_hours
    return scientific(device.pfd_avg) + ("" if hours is None else f" at {duration(hours)}")


_FIGURES: dict[str, Callable[[Component], object]] = {
    "Cost": lambda device: amount(device.cost),
    "PFD": lambda device: amount(device.pfd),
    "PFDavg": _supplier_average,
    "PFH": lambda device: _rate(None if device.has_own_certificate_rates else device.pfh_per_hour),
    "Reliability": lambda device: device.reliability_range and " to ".join(map(amount, device.reliability_range)),
    "Failure rate": lambda device: " / ".join(map(_rate, device.failure_rates_per_hour)) or None,
    "λDU": lambda device: _rate(device.lambda_du_per_hour),
    "λDD": lambda device: _rate(None if device.lambda_du_per_hour is None else device.lambda_dd_per_hour),
    "λS": lambda device: _rate(device.lambda_s_per_hour),
}


def _experience_table(study: Study) -> TextTable:
    devices = _with_all_their_stages(study, [row for row in study.devices_by_stage if row[1].before_experience])
    title = (
        f"The plant's own experience; undetected rates per hour, at {given_percent(study.model.confidence)} confidence"
    )
    cells: dict[str, Callable[[Component], object]] = {
        "Stated rate": lambda device: scientific(device.as_certified.undetected_per_hour),
        "Failures": lambda device: amount(device.observed_failures),
        "Hours": lambda device: amount(device.observed_hours),
        "Rate used": lambda device: scientific(device.undetected_per_hour),
        "For the PFH": lambda device: scientific(device.pfh_per_hour),
    }
    return _by_device(title, devices, cells)


def _columns_table(kind: str, source: CatalogSource) -> TextTable:
    """The table is empty if every header is the name of its column, and has no more to it."""
    uses = source.column_uses
    is_plain = all(use.header == use.name and (not use.remark or "resource" in use.remark) for use in uses)
    rows = [] if is_plain else [(use.header, use.name or "not used", use.remark) for use in uses]
    return TextTable(f"{kind} as understood; columns", ["Header", "Read as", "Remark"], rows)


def _by_device(title: str, devices: Sequence[Listed], cells: Mapping[str, Callable[[Component], object]]) -> TextTable:
    def of_device(cell: Callable[[Component], object]) -> Callable[[Listed], object]:
        return lambda row: cell(row[1])

    names: dict[str, Callable[[Listed], object]] = {"Stage": lambda row: row[0], "Name": lambda row: row[1].name}
    table = table_of(title, devices, names | {header: of_device(cell) for header, cell in cells.items()})
    return table if len(table.headers) > len(names) else TextTable(title, [], [])


def _cell(column: ShownColumn, device: Component) -> object:
    value = device.details.get(column.name) if column.attribute is None else getattr(device, column.attribute)
    if not value and column.attribute and not column.needs_tests:
        return None
    if not isinstance(value, float):
        return value
    if column.quantity == "share":  # 99.997% must not become 100.0%
        return f"{value:.1%}" if round(value, 3) == round(value, 7) else f"{100 * value:.7g}%"
    if column.quantity == "age":
        return f"{amount(float(f'{value / HOURS_PER_YEAR:.4g}'))} years"
    return _rate(value) if column.quantity == "rate" else amount(value)


def _amounts(device: Component) -> str | None:
    return ", ".join(f"{name} {amount(value)}" for name, value in device.columns.items()) or None


def _printed_table(study: Study, devices: Sequence[Listed]) -> TextTable:
    users = {stage.uses or stage.name: stage for stage in study.stages}
    rows = [
        (stage, device.name, figure, scientific(printed, 4), scientific(own, 4), _comparison(printed, own))
        for stage, device in devices
        for _, figure, printed, own in printed_figures(study, users[stage], device)
    ]
    headers = ["Stage", "Name", "Figure", "Printed", "sispipe", "Remark"][: 5 + any(row[-1] for row in rows)]
    title = "Printed figures, and sispipe's for one unit; only the rates count"
    return TextTable(title, headers, [row[: len(headers)] for row in rows])


def _comparison(printed: float, own: float | None) -> str:
    if own is not None and printed > own * _NOTABLY_HIGHER:
        return "The maker assumes worse: check the sheet for a PTC, a life and a repair time"
    if own is not None and printed < own * _FAR_LOWER:
        return "The maker takes credit that the rates do not show. To use this figure, ignore the rates"
    return ""


def _listed_devices(study: Study, in_use: Design | None, most_rows: int) -> list[Listed]:
    """Of a long catalog, the devices that are in use come first."""
    if len(study.devices_by_stage) <= most_rows:
        return study.devices_by_stage
    used = set(map(id, study.devices_of(in_use))) if in_use else set()
    return sorted(study.devices_by_stage, key=lambda row: id(row[1]) not in used)[:most_rows]
