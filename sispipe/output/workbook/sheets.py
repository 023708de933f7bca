"""The columns of each sheet. A cell holds one value, and a time is in hours."""

from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

from sispipe.domain.formatting import duration
from sispipe.output.content.designs import DesignRow, design_rows
from sispipe.output.content.hardware import BuiltStage, Channel
from sispipe.output.content.key_figures import unread_text
from sispipe.output.content.materials import Item, items_by_stage, materials_notes
from sispipe.output.content.outcomes import FunctionOutcome, RunOutcome
from sispipe.output.content.overview import headline
from sispipe.output.content.proof_tests import proof_test_notes, replacement_texts, stage_figures
from sispipe.output.content.wording import NO_PRICES, architecture_text, money_header, price_decimals
from sispipe.output.workbook.hazard_sheets import hazard_sheets
from sispipe.output.workbook.xlsx import FACTOR, PERCENT, SCIENTIFIC, WHOLE, Column, Sheet, Value


class _RowOfFunction(NamedTuple):
    outcome: FunctionOutcome
    row: DesignRow


class _ChannelOfStage(NamedTuple):
    stage: BuiltStage
    number: int
    channel: Channel


def sheets_of(run: RunOutcome) -> list[Sheet[Any]]:
    sheets: list[Sheet[Any]] = [_summary(run), _design(run), _materials(run), _test_plan(run), *hazard_sheets(run)]
    columns = [_at("File", "file"), _at("Place", "place"), _at("Text", "text")]
    return [*sheets, Sheet("Not read", run.result.unread, columns)] if run.result.unread else sheets


def _at(header: str, path: str, number_format: str = "General") -> Column[Any]:
    """Return the column of an attribute, by its dotted path. A cell is empty if None lies on that path."""
    names = path.split(".")

    def value(item: Any) -> Any:
        for name in names:
            item = None if item is None else getattr(item, name)
        return item

    return Column(header, value, number_format)


def _summary(run: RunOutcome) -> Sheet[FunctionOutcome]:
    columns: list[Column[FunctionOutcome]] = [
        Column("Function", lambda each: each.function.name),
        Column("Description", lambda each: each.function.description or None),
        Column("Result", lambda each: each.verdict),
        Column("Rests on", lambda each: "\n".join(one.with_remedy for one in each.result.rests_on) or None),
        _at("Demand", "study.target.demand"),
        _at("Target SIL", "study.target.sil", "0"),
        _at("Required RRF", "study.target.rrf_min", "General"),
        _at("PFDavg limit", "study.target.pfd_max", SCIENTIFIC),
        _at("PFH limit (/h)", "study.target.pfh_max", SCIENTIFIC),
        _at("Trip limit (/year)", "study.target.spurious_trips_per_year_max", SCIENTIFIC),
        Column("Hazards", lambda each: "; ".join(hazard.name for hazard in each.hazards) or None),
        _at("RRF required by hazards", "result.required_rrf", "#,##0.0"),
        _at("SIL required by hazards", "result.required_sil", "0"),
        Column("Achieved SIL", lambda each: each.shown.sil if each.shown and each.is_sil_achieved else None, "0"),
        Column("SIL basis", _sil_basis),
        _at("PFDavg", "shown.pfd_avg", SCIENTIFIC),
        _at("RRF", "shown.rrf", "#,##0.0"),
        _at("PFH (/h)", "shown.pfh", SCIENTIFIC),
        _at("Spurious trips (/year)", "shown.spurious_trips_per_year", SCIENTIFIC),
        Column("Margin", lambda each: each.margin, FACTOR),
        Column("Limited by", lambda each: ", ".join(each.limited_by) or None),
        Column(
            "Architecture", lambda each: architecture_text(each.function, each.shown.design) if each.shown else None
        ),
        Column("Validator", lambda each: each.result.validation.verdict if each.result.validation else "none"),
        Column("Why it misses", lambda each: None if each.is_met else each.message),
        Column("Warnings", lambda each: "\n".join(each.warnings) or None),
    ]
    return Sheet("Summary", run.misses_first, columns, below=_about_the_run(run))


def _sil_basis(outcome: FunctionOutcome) -> str | None:
    if outcome.shown is None:
        return None
    if not outcome.is_sil_achieved:
        return f"figures of the {'unconfirmed' if outcome.result.chosen else 'closest'} design"
    route = outcome.study.target.route
    return "by probability only" if route == "none" else f"Route {route.upper()}"


def _about_the_run(run: RunOutcome) -> list[tuple[str, Value, str]]:
    study, totals = run.study, run.result.plant or run.result.chosen
    texts = {"Study": study.name, "Verdict": headline(run), "Message": run.message, "Not read": unread_text(run)}
    texts |= {"Document" if key == "id" else key.title(): text for key, text in asdict(study.document).items()}
    rows: list[tuple[str, Value, str]] = [(label, text, "General") for label, text in texts.items()]
    if totals is not None:
        prices = _price_format([totals.cost, totals.lifecycle_cost])
        rows.append((money_header("Cost", study), NO_PRICES if totals.cost is None else totals.cost, prices))
        rows.append((money_header("Lifecycle cost", study), totals.lifecycle_cost, prices))
        rows += [(name, value, "General") for name, value in totals.resources.items()]
    return rows


def _design(run: RunOutcome) -> Sheet[_RowOfFunction]:
    """Each stage and subsystem of each function has a row, so a shared stage has several and no cost."""
    rows = [_RowOfFunction(each, row) for each in run.functions for row in design_rows(each, run.stages_of(each))]
    shared = {stage.name: stage for stage in run.result.shared_stages or ()}
    holding = {(name, user) for name, stage in shared.items() for user in stage.kept_from_being_cheaper_by or ()}

    def sharers(at: _RowOfFunction) -> int | None:
        return len(shared[at.row.name].functions) if at.row.stage and at.row.name in shared else None

    def holds(at: _RowOfFunction) -> str | None:
        return "yes" if at.row.stage and (at.row.name, at.outcome.function.name) in holding else None

    columns: list[Column[_RowOfFunction]] = [
        Column("Function", lambda at: at.outcome.function.name),
        _at("Subsystem", "row.subsystem.name"),
        Column("Stage", lambda at: at.row.name if at.row.stage else "(subtotal)"),
        Column("Remark", lambda at: None if at.outcome.result.chosen else "closest design; it misses the target"),
        _at("Tags", "row.stage.tags_text"),
        Column("Vote", lambda at: at.row.voting),
        Column("Units", lambda at: at.row.stage.design.describe_units() if at.row.stage else None),
        _at("Reliability", "row.stage.design.reliability", "0.000000"),
        _at("Proof test (h)", "row.stage.design.proof_test_hours"),
        Column("β", lambda at: at.row.beta, "0.00%"),
        _at("HFT", "row.figures.hardware_fault_tolerance", "0"),
        _at("PFDavg", "row.figures.pfd_avg", SCIENTIFIC),
        _at("PFH (/h)", "row.figures.pfh", SCIENTIFIC),
        _at("Share", "row.figures.share", PERCENT),
        _at("Common cause", "row.figures.common_cause_pfd", SCIENTIFIC),
        _at("Spurious trips (/year)", "row.figures.spurious_trips_per_year", SCIENTIFIC),
        Column("Functions that share it", sharers, "0"),
        Column("Keeps it from being cheaper", holds),
    ]
    return Sheet("Design", rows, columns, notes=() if rows else ["There is no design."])


def _materials(run: RunOutcome) -> Sheet[Item]:
    items, total = items_by_stage(run), run.totals.cost if run.totals else None
    prices = _price_format([total, *(item.unit_price for item in items), *(item.price for item in items)])
    columns: list[Column[Item]] = [
        _at("Stage", "stage.name"),
        _at("Tags", "stage.tags_text"),
        Column("Item", lambda item: item.name),
        Column("Part of", lambda item: item.assembly),
        _at("Maker", "device.manufacturer"),
        _at("Source of data", "device.source"),
        Column("Quantity", lambda item: item.quantity, WHOLE),
        Column("Installed", lambda item: item.installed, WHOLE),
        Column("To buy", lambda item: item.quantity - item.installed, WHOLE),
        Column(money_header("Unit price", run.study), lambda item: item.unit_price, prices),
        Column(money_header("Price", run.study), lambda item: item.price, prices),
    ]
    total = total if any(item.price is not None for item in items) else None
    return Sheet("Bill of materials", items, columns, total=total, notes=[*_caveat(run), *materials_notes(run, items)])


def _test_plan(run: RunOutcome) -> Sheet[_ChannelOfStage]:
    """Each channel has a row, since staggered or bypassed ones have their own times."""
    rows = [
        _ChannelOfStage(stage, number, channel)
        for stage in run.stages.values()
        for number, channel in enumerate(stage.channels, start=1)
        if channel.schedule is not None
    ]

    figures = stage_figures(run)

    def headroom(field: str, at: _ChannelOfStage) -> Value:
        return getattr(figures.get(at.stage.name), field, None)

    def lowest(channel: Channel, coverage: str) -> float | None:
        return min((getattr(device, coverage) for device in channel.unit.devices if device.has_rate), default=None)

    columns: list[Column[_ChannelOfStage]] = [
        Column("Stage", lambda at: at.stage.name),
        Column("Channel", lambda at: at.number, "0"),
        Column("Tag", lambda at: at.channel.tag or at.stage.tags_text),
        Column("Unit", lambda at: at.channel.unit.name),
        Column("Proof test every", lambda at: duration(at.stage.design.proof_test_hours)),
        _at("Proof test (h)", "channel.schedule.proof_hours"),
        Column("Longest proof test (h)", partial(headroom, "longest_proof_test_hours")),
        Column("Test limited by", partial(headroom, "proof_test_limited_by")),
        Column("Rate headroom", partial(headroom, "rate_headroom"), "0.00"),
        Column("Rates limited by", partial(headroom, "rates_limited_by")),
        _at("First test (h)", "channel.schedule.first_proof_hours"),
        _at("Bypass (h)", "channel.schedule.bypass_hours"),
        Column("Lowest coverage", lambda at: lowest(at.channel, "proof_test_coverage"), PERCENT),
        Column("Partial test (h)", lambda at: at.stage.partial_test_hours),
        Column(
            "Lowest partial coverage",
            lambda at: at.stage.partial_test_hours and lowest(at.channel, "partial_test_coverage"),
            PERCENT,
        ),
        Column("Replace", lambda at: "; ".join(replacement_texts(at.stage, at.channel.unit.devices)) or None),
    ]
    return Sheet("Test plan", rows, columns, notes=[*_caveat(run), *proof_test_notes(run)])


def _caveat(run: RunOutcome) -> list[str]:
    if run.totals is None:
        return ["There is no design."]
    return ["This is the closest design, which misses the target."] if run.totals is run.result.closest else []


def _price_format(prices: list[float | None]) -> str:
    return f"{WHOLE}.{'0' * price_decimals(prices)}".rstrip(".")
