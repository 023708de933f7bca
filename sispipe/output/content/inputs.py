"""The study as it was understood: its devices and its settings, in words."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sispipe.domain.formatting import amount, duration, given_percent
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.stage import Stage
from sispipe.output.catalog_tables import catalog_tables
from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.content.wording import money
from sispipe.output.tables import TextTable, table_of

_MODELS = {
    "mission": "mission: the probability of failure at the mission's end",
    "average": "average: the mean over time, with tests and repairs",
    "iec61508": "the equations of IEC 61508-6, Annex B",
}
_ON_DETECTED = {"alarm": "alarm", "shutdown": "shutdown once the vote is lost", "trip": "the channel trips"}
_BETA_TABLES = {"iec61508": "IEC 61508-6", "pds": "PDS handbook"}
_MOST_CONNECTIONS = 200


def device_tables(run: RunOutcome, most_rows: int, *, with_all_in_use: bool = False) -> list[TextTable]:
    """Of a long catalog, the devices that some function uses come first."""
    units: dict[str, dict[str, None]] = defaultdict(dict)
    for design in (outcome.shown.design for outcome in run.functions if outcome.shown):
        for name, stage in design.stages.items():
            units[name].update(dict.fromkeys(stage.units))
    in_use = Design({name: StageDesign(tuple(names)) for name, names in units.items()})
    if with_all_in_use and units:
        most_rows = max(most_rows, len(set(map(id, run.study.devices_of(in_use)))))
    return catalog_tables(run.study, in_use, most_rows)


def stage_settings_table(study: Study) -> TextTable:
    """Stages with the same settings share a row."""
    is_searched, has_tests = study.design is None, study.model.has_tests
    columns: dict[str, Callable[[Stage], object]] = {
        "β": lambda stage: given_percent(stage.beta) if stage.beta or has_tests else None,
        "βD": lambda stage: (
            given_percent(stage.beta / 2 if stage.beta_d is None else stage.beta_d) if has_tests else None
        ),
        "β scaled by": lambda stage: _BETA_TABLES.get(stage.beta_by_vote),
        "On a detected failure": lambda stage: _ON_DETECTED[stage.on_detected] if has_tests else None,
        "Same as": lambda stage: stage.same_as,
        "Units allowed": lambda stage: _units_allowed(stage) if is_searched else None,
        "Votes allowed": lambda stage: _votes_allowed(stage) if is_searched else None,
        "Intervals allowed": lambda stage: (is_searched and ", ".join(map(duration, stage.proof_test_hours))) or None,
    }
    table = table_of("Settings of the stages", study.stages, columns)
    alike: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for stage, row in zip(study.stages, table.rows, strict=False):  # a table without columns has no rows
        alike[tuple(row)].append(stage.name)
    rows = [("all" if len(alike) == 1 else ", ".join(names), *row) for row, names in alike.items()]
    return TextTable(table.title, ["Stages", *table.headers], rows)


def _units_allowed(stage: Stage) -> str:
    if stage.units is not None:
        return "as given"
    span = f"{stage.min_units} or more" if stage.max_units is None else f"{stage.min_units} to {stage.max_units}"
    per_type = f", at most {stage.max_per_type} of a type" if stage.max_per_type else ""
    return span + per_type + ("" if stage.mix else ", of one type")


def _votes_allowed(stage: Stage) -> str:
    if stage.votings is None:
        return ", ".join(f"{vote}ooN" for vote in stage.votes)
    return ", ".join(f"{vote}oo{units}" for vote, units in sorted(stage.votings))


def settings_table(study: Study) -> TextTable:
    note = "config.yaml, beside this report, holds every setting and repeats the run."
    return TextTable("Settings of the study", ["Setting", "Value"], list(_settings(study)), notes=[note])


def _settings(study: Study) -> Iterator[tuple[str, str]]:
    model, architecture = study.model, study.architecture
    yield "Model", _MODELS[model.kind]
    yield (
        "Mission time",
        "none: PFDavg and PFH are long-run means" if model.is_long_run else duration(model.mission_hours),
    )
    if any(device.has_three_rates for device in study.devices):
        yield "Failure rates", "the mean of each row's three" if model.rates == "mean" else f"the {model.rates} ones"
    if study.catalog.currency:
        yield "Currency", study.catalog.currency
    if model.discount_rate:
        yield "Discount rate", f"{given_percent(model.discount_rate)} a year"
    if model.trip_cost:
        yield "Cost of a spurious trip", money(model.trip_cost, study)
    if architecture.link_cost:
        yield "Cost of a link", money(architecture.link_cost, study)
    yield from ((f"Formula for {name}", formula.text) for name, formula in architecture.formulas.items())
    if architecture.arcs:
        arcs = [f"{start} → {end} ({stage or 'never fails'})" for start, end, stage in architecture.arcs]
        yield "Arcs", _first_of(arcs)
    if architecture.paths:
        yield "Paths", _first_of([" → ".join(path) for path in architecture.paths])
    yield "Optimizer", _group_text(study.config["optimizer"]) if study.design is None else "none: the design was given"
    validator = study.config["validator"]
    idle = {"markov": ("samples", "confidence"), "monte_carlo": ()}.get(study.validator.kind, validator)
    yield "Validator", _group_text({key: value for key, value in validator.items() if key == "kind" or key not in idle})
    yield "Seed", str(study.seed)


def _first_of(texts: list[str]) -> str:
    rest = len(texts) - _MOST_CONNECTIONS
    return "; ".join(texts[:_MOST_CONNECTIONS]) + (f"; and {rest:,} more in config.yaml" if rest > 0 else "")


def _group_text(settings: Mapping[str, Any]) -> str:
    given = {key: value for key, value in settings.items() if key != "kind" and value not in (None, [], {})}
    return "; ".join([settings["kind"], *(f"{key.replace('_', ' ')} {_text(value)}" for key, value in given.items())])


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name}: {_text(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return amount(value) if isinstance(value, int | float) else str(value)
