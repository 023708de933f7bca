"""The tables that only the report has room for."""

import json
from collections import Counter
from collections.abc import Sequence

from sispipe.domain.design import Design
from sispipe.domain.evaluation import StageInsight
from sispipe.domain.formatting import amount, scientific
from sispipe.domain.study import Study
from sispipe.domain.validation import MarkovState
from sispipe.output.report.drawings import hours_text, probability_text
from sispipe.output.report.labels import shortened
from sispipe.output.tables import TextTable, percent, table_of

_MOST_STATES = 16
_MOST_SETTING_CHARACTERS = 600


def bill_of_materials(study: Study, design: Design, total_cost: float | None) -> TextTable:
    """Where a formula sets the price, a unit has none of its own."""
    has_prices = "cost" not in study.architecture.formulas
    rows: list[tuple[str, str, int, float | None]] = [
        (
            name,
            device.name + (f" (in {unit})" if study.stage(name).component(unit).parts else ""),
            count,
            device.cost if has_prices else None,
        )
        for name, stage in design.stages.items()
        for unit, count in Counter(stage.units).items()
        for device in study.stage(name).component(unit).devices
    ]
    if design.links is not None:
        rows.append(("", "Link", len(design.links), study.architecture.link_cost))
    table = table_of(
        "Bill of materials",
        rows,
        {
            "Stage": lambda row: row[0],
            "Item": lambda row: row[1],
            "Quantity": lambda row: row[2],
            "Unit price": lambda row: amount(row[3]),
            "Price": lambda row: None if row[3] is None else amount(row[2] * row[3]),
        },
    )
    total = [("Total", *[""] * (len(table.headers) - 2), amount(total_cost))] if "Price" in table.headers else []
    return TextTable(table.title, table.headers, [*table.rows, *total])


def importance_table(stages: Sequence[StageInsight]) -> TextTable:
    """Units that matter alike share a row."""
    rows = Counter(
        (
            stage.name,
            str(stage.hardware_fault_tolerance),
            unit.name,
            scientific(unit.birnbaum),
            percent(unit.fussell_vesely),
        )
        for stage in stages
        for unit in stage.units
    )
    headers = ["Stage", "Fault tolerance", "Unit", "Birnbaum", "Fussell-Vesely", "Units alike"]
    return TextTable("Importance of each unit", headers, [(*row, str(count)) for row, count in rows.items()])


def states_table(title: str, states: Sequence[MarkovState], probability_header: str) -> TextTable:
    shown = sorted(states, key=lambda state: -state.probability)[:_MOST_STATES]
    rows = [
        (", ".join(state.failed) or "none", probability_text(state.probability), hours_text(state.sojourn_hours))
        for state in shown
    ]
    suffix = "" if len(shown) == len(states) else f" (the {len(shown)} likeliest of {len(states)})"
    return TextTable(title + suffix, ["Failed stages", probability_header, "Sojourn (h)"], rows)


def settings_table(study: Study) -> TextTable:
    rows = [("seed", str(study.seed))]
    for group in ("architecture", "model", "target", "optimizer", "validator"):
        given = {key: value for key, value in study.config[group].items() if value not in (None, [], {})}
        for key in ("proof_test_hours",) if study.model.kind == "mission" else ():
            given.pop(key, None)
        texts = (f"{key}: {shortened(_text(value), _MOST_SETTING_CHARACTERS)}" for key, value in given.items())
        rows.append((group, "; ".join(texts)))
    return TextTable("Settings", ["Group", "Values"], rows)


def _text(value: object) -> str:
    return amount(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False).replace('"', "")
