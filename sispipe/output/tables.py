"""What the console and the report both say, as plain text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from sispipe.domain.evaluation import Evaluation, RateScenario, StageInsight
from sispipe.domain.formatting import amount, scientific, sil_text
from sispipe.domain.result import Result
from sispipe.domain.study import Study
from sispipe.domain.target import figure_label, figure_text

Item = TypeVar("Item")

_LIMIT_NAMES = {
    "probability": "probability",
    "route": "the route",
    "systematic_capability": "systematic capability",
    "validator": "the validator's figure",
}


@dataclass(frozen=True)
class TextTable:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]


def table_of(title: str, items: Iterable[Item], columns: dict[str, Callable[[Item], object]]) -> TextTable:
    """A column in which no row has a value is left out."""
    items = list(items)
    cells = {
        header: ["-" if (value := cell(item)) is None else str(value) for item in items]
        for header, cell in columns.items()
    }
    filled = {header: column for header, column in cells.items() if set(column) - {"-"}}
    return TextTable(title, list(filled), list(zip(*filled.values(), strict=True)))


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def stage_table(result: Result) -> TextTable:
    assert result.chosen is not None
    design = result.chosen.design.stages
    columns: dict[str, Callable[[StageInsight], object]] = {
        "Stage": lambda stage: stage.name,
        "Vote": lambda stage: design[stage.name].voting,
        "Units": lambda stage: design[stage.name].describe_units(),
        "Reliability": lambda stage: amount(design[stage.name].reliability),
        "Test (h)": lambda stage: amount(design[stage.name].proof_test_hours),
        "Cost": lambda stage: amount(stage.cost),
        "PFDavg": lambda stage: scientific(stage.pfd_avg),
        "PFH (/h)": lambda stage: scientific(stage.pfh),
        "Share": lambda stage: percent(stage.share),
        "Common cause": lambda stage: scientific(stage.common_cause_pfd or None),
    }
    return table_of("Design", result.insight.stages or (), columns)


def designs_table(title: str, designs: Sequence[Evaluation]) -> TextTable:
    columns: dict[str, Callable[[Evaluation], object]] = {
        "Cost": lambda design: amount(design.cost),
        "Lifecycle cost": lambda design: amount(design.lifecycle_cost),
        "PFDavg": lambda design: scientific(design.pfd_avg),
        "PFH (/h)": lambda design: scientific(design.pfh),
        "SIL": lambda design: design.sil,
        "Design": lambda design: design.design.describe(brief=True),
    }
    return table_of(title, designs, columns)


def rejected_table(result: Result, most_rows: int) -> TextTable:
    rows = [
        (entry.candidate.design.describe(brief=True), entry.validation.reason) for entry in result.rejected[:most_rows]
    ]
    return TextTable(counted("Rejected by the validator", len(rows), len(result.rejected)), ["Design", "Why"], rows)


def target_text(study: Study) -> str:
    target = study.target
    limits = [limit.source.removeprefix("target.") for limit in target.limits]
    limits += ["within its band"] * target.within_band + [f"Route {target.route.upper()}"] * (target.route != "none")
    goal = {"reliability": "highest reliability", "cost_times_pfd": "lowest cost x PFDavg"}.get(
        target.objective, f"lowest {figure_label(target.objective)}"
    )
    return "; ".join(
        [", ".join(limits) or "none", f"{target.demand} demand", *([goal] if study.design is None else [])]
    )


def sil_claim(study: Study, design: Evaluation) -> str:
    return sil_text(design.sil) + " by probability only" * (study.is_by_probability_only and design.sil > 0)


def key_figures(study: Study, result: Result) -> Iterator[tuple[str, str]]:
    """What an engineer wants to know of the chosen design, as labels and values."""
    chosen, insight, validation = result.chosen, result.insight, result.validation
    yield "Target", target_text(study)
    if chosen is None:
        return
    yield (
        "Architecture",
        f"{[len(stage.units) for stage in chosen.design.stages.values()]}"
        + ("" if chosen.design.links is None else f" with {len(chosen.design.links)} links"),
    )
    yield "Cost", amount(chosen.cost)
    if chosen.lifecycle_cost is not None:
        yield "Lifecycle cost", amount(chosen.lifecycle_cost)
    if chosen.resources:
        yield "Resources", ", ".join(figure_text(name, value) for name, value in chosen.resources.items())
    bound = (
        ""
        if insight.pfd_time_average is None
        else f"; the end-of-mission value, an upper bound on the time average {scientific(insight.pfd_time_average)}"
    )
    yield (
        "PFDavg",
        f"{scientific(chosen.pfd_avg)} (RRF "
        f"{'unbounded' if chosen.rrf is None else amount(float(f'{chosen.rrf:.4g}'))}){bound}",
    )
    if chosen.pfh is not None:
        yield "PFH", f"{scientific(chosen.pfh)} per hour"
    margin = "" if insight.margin is None else f"; margin to the target: a factor of {insight.margin:.4g}"
    yield (
        "Integrity",
        f"{sil_claim(study, chosen)}, limited by "
        f"{' and '.join(_LIMIT_NAMES[name] for name in chosen.sil_limited_by)}{margin}",
    )
    if insight.uncertainty is not None:
        low, high = (_scenario_text(scenario) for scenario in (insight.uncertainty.low, insight.uncertainty.high))
        chance = insight.uncertainty.probability_target_met
        yield (
            "Uncertainty",
            f"{low} at the low rates, {high} at the high rates"
            + ("" if chance is None else f"; meets the target with probability {chance:.0%}"),
        )
    if chosen.years_between_spurious_trips is not None:
        yield (
            "Spurious trips",
            f"{chosen.spurious_trips_per_year:.3g} per year, one in {chosen.years_between_spurious_trips:.4g} years",
        )
    if study.design is None:
        yield "Optimum", f"{'proven' if result.proven_optimal else 'not proven'} (optimizer {study.optimizer.kind})"
    yield "Validator", "none" if validation is None else f"{validation.verdict}. {validation.reason}"
    if validation is not None and validation.lambda_eq_per_hour is not None:
        yield (
            "Equivalent failure rate",
            f"{scientific(validation.lambda_eq_per_hour)} per hour; it counts every loss of the function, and is not "
            "the PFH",
        )
    if validation is not None and validation.repairable is not None:
        yield (
            "With one repair crew",
            f"availability {validation.repairable.availability:.12g}, unavailability "
            f"{scientific(validation.repairable.unavailability)}",
        )


def minimal_sets(result: Result, most: int) -> Iterator[str]:
    for label, sets in (("Minimal paths", result.insight.minimal_paths), ("Minimal cuts", result.insight.minimal_cuts)):
        if sets:
            listed = " ".join(f"{{{', '.join(members)}}}" for members in sets[:most])
            yield f"{counted(label, min(len(sets), most), len(sets))}: {listed}"


def counted(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} ({shown} of {total}; all are in result.json)"


def remarks(study: Study, result: Result) -> list[str]:
    return [*study.notes, *result.assumptions, *(result.validation.notes if result.validation else ())]


def _scenario_text(scenario: RateScenario) -> str:
    return f"{sil_text(scenario.sil)} ({scientific(scenario.pfd_avg if scenario.pfh is None else scenario.pfh)})"
