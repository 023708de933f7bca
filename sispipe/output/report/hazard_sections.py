"""The hazards in a run's report: the chart of all of them, and what each one's section is filled with."""

from dataclasses import replace
from typing import Any

from sispipe.output.content.hazards import asked_text, hazard_figures, hazards_table, lopa_table
from sispipe.output.content.outcomes import HazardOutcome, RunOutcome
from sispipe.output.report.figures.plot import Axis, Plot, Point, linear_axis, risk_axis
from sispipe.output.run_folder import joint_fault_tree_files
from sispipe.output.user_text import shortened

_MOST_NAMED_HAZARDS = 6
_AXIS_CHARACTERS = 100  # that fit along the chart
_MOST_LARGE_MARKS = 60


def hazard_anchors(run: RunOutcome) -> dict[str, str]:
    return {hazard.name: f"hazard-{place}" for place, hazard in enumerate(run.hazards, start=1)}


def hazards_part(run: RunOutcome) -> dict[str, Any]:
    anchors, trees, ranked = hazard_anchors(run), joint_fault_tree_files(run.study), run.hazards_worst_first

    def section(hazard: HazardOutcome) -> dict[str, Any]:
        designed = hazard.result.required_rrf_by_function.keys()
        credited = dict.fromkeys(cause.functions for cause in hazard.result.causes if designed >= set(cause.functions))
        return {
            "outcome": hazard,
            "anchor": anchors[hazard.name],
            "lopa": lopa_table(hazard),
            "asked": {name: asked_text(hazard, name) for name in hazard.hazard.functions},
            "figures": [*hazard_figures(hazard), *(("Fault tree", trees[key]) for key in credited if key in trees)],
        }

    table = hazards_table(run)
    if len(ranked) > _MOST_NAMED_HAZARDS:
        rows = [(*row, str(number)) for number, row in enumerate(table.rows, start=1)]
        table = replace(table, headers=[*table.headers, "No."], rows=rows)
    return {
        "chart": _chart(ranked),
        "table": table,
        "anchors": [anchors[hazard.name] for hazard in ranked],
        "sections": map(section, run.hazards),
    }


def _chart(hazards: list[HazardOutcome]) -> Plot:
    """Each frequency is divided by the tolerable one, so that a single line serves all hazards."""
    before: list[Point] = []
    after: list[Point] = []
    for number, result in enumerate((hazard.result for hazard in hazards), start=1):
        before.append((number, result.without_functions_per_year / result.tolerable_per_year))
        after.append((number, result.frequency_per_year / result.tolerable_per_year))
    up = risk_axis("Frequency / tolerable frequency", [1.0, *(ratio for _, ratio in before + after if ratio)], "low")
    plot, is_crowded = Plot(_hazard_axis(hazards), replace(up, bands=())), len(hazards) > _MOST_LARGE_MARKS
    if not is_crowded:
        plot.add("Risk reduction", "stems", "grey", (end for ends in zip(before, after, strict=True) for end in ends))
    plot.add("Without functions", "dot" if is_crowded else "circle", "grey", before)
    plot.add_level("Tolerable", "red", 1.0)

    def of_tone(*tones: str) -> list[Point]:
        return [point for point, hazard in zip(after, hazards, strict=True) if hazard.tone in tones]

    plot.add("Kept", "dot" if is_crowded else "diamond", "blue", of_tone("ok"))
    plot.add("Provisional", "dot" if is_crowded else "diamond", "orange", of_tone("provisional"))
    plot.add("Not kept, or unconfirmed", "cross", "red", of_tone("infeasible", "not_found", "rejected"))
    return plot


def _hazard_axis(hazards: list[HazardOutcome]) -> Axis:
    count = len(hazards)
    if count > _MOST_NAMED_HAZARDS:
        axis = linear_axis("Hazard, by its number in the table below", [1, count], is_whole=True)
        return replace(axis, ticks=[tick for tick in axis.ticks if 1 <= tick[0] <= count])
    names = (shortened(hazard.name, _AXIS_CHARACTERS // count) for hazard in hazards)
    return Axis("Hazard", 0.5, count + 0.5, list(enumerate(names, start=1)))
