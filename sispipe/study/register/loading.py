"""From the register's settings to its plant, with all of the file's errors reported at once."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sispipe.domain.formatting import listed
from sispipe.domain.table_source import CatalogSource
from sispipe.study.catalog.devices.reader import DeviceReader
from sispipe.study.catalog.digest import catalog_sha256
from sispipe.study.catalog.loading import Catalog, idle_rate_unit
from sispipe.study.catalog.planning.remedy import Entries, RefusedTableError, loaded_or_refused
from sispipe.study.catalog.understood import reading_notes
from sispipe.study.catalog.unread import unread_in
from sispipe.study.register.columns import GROUP_COLUMNS, REGISTER_VOCABULARY
from sispipe.study.register.combining import Combiner
from sispipe.study.register.devices import Devices, devices_by_name
from sispipe.study.register.hardware import hardware_of
from sispipe.study.register.margins import Margins
from sispipe.study.register.meanings import RegisterPlanner
from sispipe.study.register.plant_functions import PlantFunctions
from sispipe.study.register.plant_stages import PlantStages
from sispipe.study.register.rows import RegisterRows, for_reading
from sispipe.study.register.understood import register_column_uses, register_notes
from sispipe.study.tables.column_mapping import ColumnMapping
from sispipe.study.tables.table import Table, with_checked_size
from sispipe.study.tables.table_files import table_of_file

_KEY_IN_A_MESSAGE = re.compile(r"\b(?:architecture\.stages|functions)\.[^\n]+?\.[a-z_]+(?= )")

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Register:
    source: CatalogSource
    catalog: Catalog  # the study's, with a stage for each of the register's that names its devices
    settings: Mapping[str, Any]  # `functions` and `architecture`: the study's own, and the register's with them
    overruled: list[str]  # the keys at which the study wins over the register
    origins: Mapping[str, tuple[int, str | None]]  # by config key, the row and the header that gave it
    table: Table

    def with_rows_named(self, message: str) -> str:
        """An error about a setting that the user never wrote as one must say where it came from."""

        def located(key: re.Match[str]) -> str:
            if key[0] not in self.origins:
                return key[0]
            row, title = self.origins[key[0]]
            return f"{key[0]} ({self.table.place(row)}{f', {self.table.line} {title!r}' if title else ''})"

        return _KEY_IN_A_MESSAGE.sub(located, message)


def load_register(config: Settings, catalog: Catalog, needed: Collection[str], command_line: Settings) -> Register:
    """`needed` names the columns that a budget or a formula reads."""
    return loaded_or_refused(
        lambda columns: _register(config, columns, catalog, needed, command_line), config["register"]["columns"]
    )


def _register(
    config: Settings, columns: Entries, catalog: Catalog, needed: Collection[str], command_line: Settings
) -> Register:
    settings, in_catalog = config["register"], devices_by_name(catalog.stages)
    mapping = ColumnMapping("register", REGISTER_VOCABULARY, columns)
    table = table_of_file(settings, mapping, "register file")
    margins = Margins(with_checked_size(table, "Give it one for each device of each stage of each function."), mapping)
    table = margins.table
    plan = for_reading(RegisterPlanner(table, mapping, needed, settings["rate_unit"], in_catalog).plan())
    reader = DeviceReader(table, plan, settings, ())
    for column in reader.titles.keys() & GROUP_COLUMNS:  # a group's figure becomes that of one unit
        reader.titles.setdefault(column.removeprefix("group_"), reader.titles[column])
    rows = RegisterRows(table, plan, reader, in_catalog)
    problems = [*plan.problems, *idle_rate_unit(table, plan, settings["rate_unit"])]
    if "stage" not in reader.titles and not rows.side_by_side.places:  # its rows cannot be told apart
        raise RefusedTableError(problems or [f"{table.source} has no usable {table.line} 'stage'. Add one."], plan)

    rows.read_all(config["name"], margins.totals)
    devices, combiner = Devices(rows, in_catalog), Combiner(rows, command_line, settings["overruled"])
    hardware = hardware_of(rows, devices, config)
    stages = PlantStages(combiner, devices, config["architecture"], catalog.stages)
    for stage in hardware.values():
        stages.add(stage)
    functions = PlantFunctions(combiner, config["architecture"]["subsystems"])
    functions.add_all(config["functions"], hardware)
    problems += [*rows.messages(), *reader.table_problems(), *_of_the_whole(rows, catalog)]
    if problems and table.encoding_note:  # a header or a name that is not understood may be the encoding's doing
        problems.append(table.encoding_note)
    if problems:
        raise RefusedTableError(problems, plan)

    notes = [*reading_notes(table, plan, reader), *register_notes(rows, hardware)]
    if combiner.overruled:
        notes.append(f"These settings take the place of the register's cells: {listed(combiner.overruled)}.")
    sha256, currency = catalog_sha256(stages.offers), catalog.source.currency or reader.cells.currencies.code
    offers = [offer for components in stages.offers.values() for offer in components]
    resources = dict.fromkeys([*catalog.columns, *reader.amounts])
    whole = replace(
        catalog,
        stages=stages.offers,
        columns=tuple(column for column in resources if all(column in offer.columns for offer in offers)),
        source=replace(catalog.source, sha256=sha256, currency=currency),
        notes=(*catalog.notes, *notes),
        drawn_on=frozenset(devices.drawn_on),
    )
    architecture = {**config["architecture"], "stages": stages.settings, "subsystems": functions.subsystems}
    uses = tuple(register_column_uses(rows, plan, needed))
    unread = unread_in(table, plan, reader.unused, needed, reader.units.rate_title)
    return Register(
        CatalogSource(sha256, table.file_name, table.content, column_uses=uses, unread=unread),
        whole,
        {"functions": functions.settings, "architecture": architecture},
        combiner.overruled,
        {key: (row, reader.titles.get(column or "")) for key, (row, column) in combiner.origins.items()},
        table,
    )


def _of_the_whole(rows: RegisterRows, catalog: Catalog) -> Iterator[str]:
    source, currencies = rows.table.source, (rows.devices.cells.currencies.code, catalog.source.currency)
    if not rows.functions:
        yield f"{source} names no function. Fill in that {rows.table.line}, or remove it if the table is one function."
    if all(currencies) and currencies[0] != currencies[1]:
        yield f"{source} has prices in {currencies[0]}, and the catalog in {currencies[1]}. Convert them to one."
