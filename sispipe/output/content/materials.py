"""The bill of materials. A shared stage is in it once, and an installed unit that is kept costs nothing."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from sispipe.domain.system.component import Component
from sispipe.domain.target import COST
from sispipe.output.content.hardware import BuiltStage
from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.content.wording import money_header, prices_alike
from sispipe.output.tables import TextTable, table_of


@dataclass(frozen=True)
class Item:
    stage: BuiltStage | None  # None: the links of a wiring, or a sum over the stages
    name: str
    quantity: int
    installed: int = 0  # of that quantity, those on site
    unit_price: float | None = None
    price: float | None = None  # of those to buy
    device: Component | None = None
    assembly: str | None = None


def items_by_stage(run: RunOutcome) -> list[Item]:
    if COST in run.study.architecture.formulas:
        costs = {stage.name: stage.cost for stage in run.result.insight.stages or ()}
        items = [_by_formula(stage, costs.get(name)) for name, stage in run.stages.items()]
    else:
        items = [item for stage in run.stages.values() for item in _by_price_list(stage)]
    if run.totals and (links := run.totals.design.links):
        link_cost = run.study.architecture.link_cost
        items.append(Item(None, "Link", len(links), 0, link_cost, len(links) * link_cost))
    return items


def _by_formula(stage: BuiltStage, cost: float | None) -> Item:
    """A formula prices the units together, so that none has a price of its own."""
    units = stage.design.units
    return Item(stage, units[0] if len(set(units)) == 1 else stage.design.describe_units(), len(units), price=cost)


def _by_price_list(stage: BuiltStage) -> Iterator[Item]:
    installed = Counter(channel.unit.name for channel in stage.channels if channel.is_installed)
    for name, quantity in Counter(stage.design.units).items():
        unit = stage.stage.component(name)
        for device in unit.devices:
            price = None if device.cost is None else device.cost * (quantity - installed[name])
            assembly = name if unit.parts else None
            yield Item(stage, device.name, quantity, installed[name], device.cost, price, device, assembly)


def items_by_device(items: Sequence[Item]) -> list[Item]:
    sums: dict[object, Item] = {}
    for item in items:
        key = item.name, item.unit_price, item.device and item.device.manufacturer
        earlier = sums.get(key) or Item(None, item.name, 0, 0, item.unit_price, 0.0, item.device)
        sums[key] = replace(
            earlier,
            quantity=earlier.quantity + item.quantity,
            installed=earlier.installed + item.installed,
            price=None if earlier.price is None or item.price is None else earlier.price + item.price,
        )
    return list(sums.values())


def materials_tables(run: RunOutcome) -> list[TextTable]:
    items = items_by_stage(run)
    by_stage = replace(_table("By stage", items, run), notes=list(materials_notes(run, items)))
    if not run.has_several_functions:
        return [by_stage]
    return [_table("By device", items_by_device(items), run), by_stage]


def materials_notes(run: RunOutcome, items: Sequence[Item]) -> Iterator[str]:
    if run.totals and run.totals.cost is None:
        is_partly_priced = any(item.price is not None for item in items)
        yield "Some devices have no prices, so there is no total." if is_partly_priced else "The study has no prices."
    if COST in run.study.architecture.formulas:
        yield f"The formula {run.study.architecture.formulas[COST].text} gives the prices."
    if any(item.installed for item in items):
        yield "Installed units that the design keeps cost nothing."
    for stage in (stage for stage in run.stages.values() if stage.stage.installed):
        if spare := Counter(stage.stage.installed) - Counter(stage.design.units):
            units = " + ".join(f"{count} x {name}" for name, count in spare.items())
            yield f"Installed in {stage.name}, but not kept: {units}."


def _table(title: str, items: Sequence[Item], run: RunOutcome) -> TextTable:
    total = run.totals.cost if run.totals else None
    price = prices_alike([total, *(item.unit_price for item in items), *(item.price for item in items)])
    has_installed = any(item.installed for item in items)
    price_header = money_header("Price", run.study)
    columns: dict[str, Callable[[Item], object]] = {
        "Stage": lambda item: item.stage and item.stage.name,
        "Tags": lambda item: item.stage and item.stage.tags_text,
        "Item": lambda item: item.name + (f", in {item.assembly}" if item.assembly else ""),
        "Maker": lambda item: item.device and item.device.manufacturer,
        "Quantity": lambda item: f"{item.quantity:,}",
        "Installed": lambda item: f"{item.installed:,}" if has_installed else None,
        "To buy": lambda item: f"{item.quantity - item.installed:,}" if has_installed else None,
        money_header("Unit price", run.study): lambda item: price(item.unit_price),
        price_header: lambda item: price(item.price),
    }
    table = table_of(title, items, columns)
    if total is None or price_header not in table.headers:
        return table
    last = ("Total", *[""] * (len(table.headers) - 2), price(total))
    return replace(table, rows=[*table.rows, last], marks={len(table.rows): "total"})
