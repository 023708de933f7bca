"""A function's design stage by stage, and the other designs that the search met."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sispipe.domain.formatting import amount, duration, given_percent, scientific
from sispipe.domain.results.evaluation import Evaluation, StageInsight, SubsystemInsight
from sispipe.domain.results.result import Result
from sispipe.domain.study import Study
from sispipe.domain.system.function import SafetyFunction, Subsystem
from sispipe.output.content.hardware import BuiltStage, subsystem_beta
from sispipe.output.content.outcomes import FunctionOutcome
from sispipe.output.content.wording import design_text, in_words, money_header, prices_alike
from sispipe.output.tables import Mark, TextTable, counted, percent, table_of


@dataclass(frozen=True)
class DesignRow:
    """A row is a stage, or the subtotal of a subsystem."""

    name: str
    stage: BuiltStage | None
    subsystem: Subsystem | None  # for a stage, the one that holds it
    figures: StageInsight | SubsystemInsight | None  # None for a design that is only the closest
    beta: float | None  # the one in force; None without redundancy

    @property
    def voting(self) -> str:
        return self.stage.design.voting if self.stage else (self.subsystem and self.subsystem.voting) or "series"


def parts_of(function: SafetyFunction) -> list[str | Subsystem]:
    """Return, in order, each subsystem, voted or not, and each stage outside them."""
    holder = {stage: subsystem for subsystem in function.subsystems for stage in subsystem.stages}
    return list(dict.fromkeys(holder.get(stage, stage) for stage in function.stages))


def design_rows(outcome: FunctionOutcome, stages: Mapping[str, BuiltStage]) -> Iterator[DesignRow]:
    insight = outcome.result.insight
    of_stage = {stage.name: stage for stage in insight.stages or ()}
    of_subsystem = {subsystem.name: subsystem for subsystem in insight.subsystems or ()}
    for part in parts_of(outcome.function) if stages else ():
        names, subsystem = ((part,), None) if isinstance(part, str) else (part.stages, part)
        for stage in (stages[name] for name in names):
            yield DesignRow(stage.name, stage, subsystem, of_stage.get(stage.name), stage.betas and stage.betas[0])
        if subsystem is not None:
            beta = subsystem_beta(subsystem, stages)
            yield DesignRow(subsystem.name, None, subsystem, of_subsystem.get(subsystem.name), beta)


def stage_table(outcome: FunctionOutcome, stages: Mapping[str, BuiltStage], *, in_full: bool = False) -> TextTable:
    rows, study = list(design_rows(outcome, stages)), outcome.study
    price = prices_alike(row.figures.cost for row in rows if row.figures)
    columns: dict[str, Callable[[DesignRow], object]] = {
        "Stage": lambda row: row.name,
        "Vote": lambda row: row.voting,
        "Units": lambda row: row.stage.design.describe_units() if row.stage else "subtotal",
        "Reliability": lambda row: row.stage and amount(row.stage.design.reliability),
        "Proof test": lambda row: row.stage and duration(row.stage.design.proof_test_hours),
        "HFT": lambda row: row.figures.hardware_fault_tolerance if row.figures and in_full else None,
        "β": lambda row: given_percent(row.beta) if in_full and (row.beta or study.model.has_tests) else None,
        money_header("Cost", study): lambda row: price(row.figures.cost) if row.figures and not study.whole else None,
        "PFDavg": lambda row: row.figures and scientific(row.figures.pfd_avg),
        "PFH (/h)": lambda row: row.figures and scientific(row.figures.pfh),
        "Share": lambda row: row.figures and percent(row.figures.share),
        "Common cause": lambda row: row.figures and scientific(row.figures.common_cause_pfd or None),
        "Trips a year": lambda row: (
            scientific(row.figures.spurious_trips_per_year) if row.figures and in_full else None
        ),
    }
    notes = [
        f"The subtotal of {subsystem.name} is that of its vote, not the sum of its stages."
        for subsystem in outcome.function.subsystems
        if subsystem.is_redundant and outcome.result.chosen
    ]
    subtotals: dict[int, Mark] = {place: "total" for place, row in enumerate(rows) if row.stage is None}
    return replace(table_of("Design", rows, columns), marks=subtotals, notes=notes)


def other_designs(study: Study, result: Result, most_rows: int) -> list[TextTable]:
    """Of a long front, evenly spaced designs are shown."""
    front = result.front[:: (len(result.front) - 1) // most_rows + 1] if result.front else ()
    next_best = result.alternatives[:most_rows]
    return [
        _designs_table(study, counted("Next best designs", len(next_best), len(result.alternatives)), next_best),
        _designs_table(study, counted("Front", len(front), len(result.front)), front),
        _designs_table(study, "Closest design; it misses the target", [result.closest] if result.closest else []),
        rejected_table(study, result, most_rows),
    ]


def rejected_table(study: Study, result: Result, most_rows: int) -> TextTable:
    rows = [
        (design_text(entry.candidate.design), in_words(entry.validation.reason, study.target))
        for entry in result.rejected[:most_rows]
    ]
    return TextTable(counted("Rejected by the validator", len(rows), len(result.rejected)), ["Design", "Why"], rows)


def _designs_table(study: Study, title: str, designs: Sequence[Evaluation]) -> TextTable:
    cost = prices_alike(design.cost for design in designs)
    lifecycle_cost = prices_alike(design.lifecycle_cost for design in designs)
    columns: dict[str, Callable[[Evaluation], object]] = {
        money_header("Cost", study): lambda design: cost(design.cost),
        money_header("Lifecycle cost", study): lambda design: lifecycle_cost(design.lifecycle_cost),
        "PFDavg": lambda design: scientific(design.pfd_avg),
        "PFH (/h)": lambda design: scientific(design.pfh),
        "SIL": lambda design: design.sil,
        "Design": lambda design: design_text(design.design),
    }
    return table_of(title, designs, columns)


def minimal_sets(result: Result, most: int) -> Iterator[str]:
    for label, sets in (("Minimal paths", result.insight.minimal_paths), ("Minimal cuts", result.insight.minimal_cuts)):
        if sets:
            listed = " ".join(f"{{{', '.join(members)}}}" for members in sets[:most])
            yield f"{counted(label, min(len(sets), most), len(sets))}: {listed}"
