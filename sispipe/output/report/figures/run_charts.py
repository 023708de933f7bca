"""The charts of a run. Each is None where the result has nothing to draw."""

import math
from collections.abc import Sequence

from sispipe.domain.formatting import scientific
from sispipe.domain.results.evaluation import Evaluation, StageInsight
from sispipe.domain.results.result import Result
from sispipe.domain.study import Study
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.target import COST, LIFECYCLE_COST, PFH, figure_label
from sispipe.output.content.wording import money_header
from sispipe.output.report.figures.plot import Colour, Plot, Shape, linear_axis, risk_axis

_MOST_BARS = 15
_MOST_FRONT_MARKERS = 1500
_DEPTH_BELOW_AVERAGE = 300  # a PFD falls towards zero after a test, and the axis need not follow it further


def share_bars(stages: Sequence[StageInsight]) -> list[tuple[str, float]]:
    bars = [(stage.name, stage.share or 0.0) for stage in stages]
    if len(bars) > _MOST_BARS:
        bars.sort(key=lambda bar: -bar[1])
        rest = bars[_MOST_BARS - 1 :]
        bars[_MOST_BARS - 1 :] = [(f"the other {len(rest):,}", sum(share for _, share in rest))]
    return bars


def curve_chart(result: Result) -> Plot | None:
    chosen, curve = result.chosen, result.validation.pfd_curve if result.validation else None
    if chosen is None or curve is None or max(curve.pfd) <= 0 or chosen.pfd_avg <= 0:
        return None
    lowest = max(min(value for value in curve.pfd if value > 0), chosen.pfd_avg / _DEPTH_BELOW_AVERAGE, 1e-300)
    unit, unit_hours = ("Years", HOURS_PER_YEAR) if curve.hours[-1] >= 2 * HOURS_PER_YEAR else ("Hours", 1.0)
    times = [hours / unit_hours for hours in curve.hours]
    plot = Plot(
        linear_axis(unit, [0.0, times[-1]], is_padded=False),
        risk_axis("PFD", [lowest, max(curve.pfd), chosen.pfd_avg], "low"),
    )
    plot.add("PFD(t), from the Markov chain", "line", "blue", zip(times, curve.pfd, strict=True))
    plot.add_level(f"PFDavg {scientific(chosen.pfd_avg)}", "orange", chosen.pfd_avg)
    return plot


def trade_off_chart(study: Study, result: Result) -> Plot | None:
    target = study.target
    across, up = LIFECYCLE_COST if target.objective == LIFECYCLE_COST else COST, target.risk_figure
    front = sorted(result.front, key=lambda design: design.figure(across) or 0.0)
    series: list[tuple[str, Shape, Colour, Sequence[Evaluation | None]]] = [
        ("Front", "dot", "grey", front[:: len(front) // _MOST_FRONT_MARKERS + 1]),
        ("Next best", "circle", "blue", result.alternatives),
        ("Rejected by the validator", "cross", "red", [entry.candidate for entry in result.rejected]),
        ("Closest design", "diamond", "red", [result.closest]),
        ("Chosen design" if result.status == "ok" else "This design", "star", "orange", [result.chosen]),
    ]
    points = {
        label: [(each.figure(across), each.figure(up)) for each in designs if each and each.figure(across) is not None]
        for label, _, _, designs in series
    }
    costs = [cost for group in points.values() for cost, _ in group]
    risks = [risk for group in points.values() for _, risk in group if risk > 0]
    if not risks or study.design is not None:
        return None
    limits = [target.ceiling(up)] if math.isfinite(target.ceiling(up)) else []
    plot = Plot(
        linear_axis(money_header(figure_label(across).capitalize(), study), costs),
        risk_axis("PFH, per hour" if up == PFH else figure_label(up), risks + limits, target.demand),
    )
    for limit in limits:
        plot.add_level("Target", "red", limit)
    for label, shape, colour, _ in series:
        plot.add(label, shape, colour, points[label])
    return plot


def convergence_chart(study: Study, result: Result) -> Plot | None:
    history, target = result.history, study.target
    best = [(step.generation, step.best_objective) for step in history if step.best_objective is not None]
    mean = [(step.generation, step.mean_objective) for step in history if step.mean_objective is not None]
    if not best:
        return None
    figure = target.risk_figure if target.objective == "reliability" else target.objective
    label = figure_label(figure).replace("_times_pfd", " x PFDavg")
    plot = Plot(
        linear_axis("Generation", [step.generation for step in history], is_whole=True),
        linear_axis(label[0].upper() + label[1:], [value for _, value in best + mean]),
    )
    plot.add("Mean of the feasible population", "line" if len(mean) > 1 else "dot", "grey", mean)
    plot.add("Best so far", "line" if len(best) > 1 else "circle", "blue", best)
    return plot
