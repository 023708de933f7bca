"""The report's charts, as inline SVG."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sispipe.domain.evaluation import Evaluation, StageInsight
from sispipe.domain.formatting import amount, scientific
from sispipe.domain.result import Generation, Result
from sispipe.domain.target import COST, LIFECYCLE_COST, PFH, Target, figure_label
from sispipe.domain.validation import Validation
from sispipe.output.plotting import BLUE, GREY, ORANGE, RED, inline_svg, risk_axis, styled_figure
from sispipe.output.report.labels import shortened

_MOST_BARS = 15
_MOST_FRONT_MARKERS = 1500


class _Chart:
    axes: Axes
    svg: Markup


@contextmanager
def _chart(height_inches: float = 2.9) -> Iterator[_Chart]:
    chart = _Chart()
    with styled_figure(8, height_inches) as figure:
        chart.axes = figure.add_subplot()
        yield chart
        if chart.axes.get_legend_handles_labels()[1]:
            figure.legend(loc="outside lower center", ncols=min(len(chart.axes.get_legend_handles_labels()[1]), 3))
        chart.svg = inline_svg(figure)


def share_chart(stages: Sequence[StageInsight], risk_figure: str) -> Markup:
    bars = [(shortened(stage.name, 32), (stage.share or 0.0)) for stage in stages]
    if len(bars) > _MOST_BARS:
        bars.sort(key=lambda bar: -bar[1])
        bars[_MOST_BARS - 1 :] = [
            (f"the other {len(bars) - _MOST_BARS + 1}", sum(share for _, share in bars[_MOST_BARS - 1 :]))
        ]
    with _chart(0.6 + 0.24 * len(bars)) as chart:
        drawn = chart.axes.barh(range(len(bars)), [100 * share for _, share in bars], color=BLUE, height=0.65)
        chart.axes.bar_label(drawn, [f"{share:.1%}" for _, share in bars], padding=3)
        chart.axes.set_yticks(range(len(bars)), [name for name, _ in bars])
        chart.axes.set(xlabel=f"Share of the {figure_label(risk_figure)}, %")
        chart.axes.margins(x=0.1, y=0.03)
        chart.axes.invert_yaxis()
    return chart.svg


def curve_chart(validation: Validation, chosen: Evaluation) -> Markup | None:
    curve = validation.pfd_curve
    if curve is None or max(curve.pfd) <= 0:
        return None
    with _chart() as chart:
        lowest = max(min(value for value in curve.pfd if value > 0), chosen.pfd_avg / 300, 1e-300)
        chart.axes.plot(
            curve.hours,
            [max(value, lowest / 100) for value in curve.pfd],
            color=BLUE,
            linewidth=1.2,
            label="PFD(t), from the Markov chain",
        )
        chart.axes.axhline(
            chosen.pfd_avg, color=ORANGE, linestyle="--", linewidth=1, label=f"PFDavg {scientific(chosen.pfd_avg)}"
        )
        chart.axes.set(xlabel="Hours", xlim=(0, curve.hours[-1]))
        risk_axis(chart.axes, "PFD", [lowest, max(curve.pfd), chosen.pfd_avg], "low")
    return chart.svg


def trade_off_chart(result: Result, target: Target) -> Markup | None:
    across = LIFECYCLE_COST if target.objective == LIFECYCLE_COST else COST
    up = target.risk_figure
    front = sorted(result.front, key=lambda design: design.figure(across))
    chosen_label = "Chosen design" if result.status == "ok" else "This design"
    series = [
        ("Front", front[:: len(front) // _MOST_FRONT_MARKERS + 1], GREY, ".", 26),
        ("Next best", result.alternatives, BLUE, "o", 30),
        ("Rejected by the validator", [entry.candidate for entry in result.rejected], RED, "x", 30),
        ("Closest design", [result.closest] if result.closest else [], RED, "D", 45),
        (chosen_label, [result.chosen] if result.chosen else [], ORANGE, "*", 170),
    ]
    risks = [design.figure(up) for _, designs, *_ in series for design in designs if design.figure(up) > 0]
    if not risks:
        return None
    with _chart() as chart:
        for label, designs, color, marker, size in series:
            if designs:
                x, y = ([design.figure(figure) for design in designs] for figure in (across, up))
                chart.axes.scatter(x, y, s=size, color=color, marker=marker, label=label, zorder=3)
        if math.isfinite(target.ceiling(up)):
            risks.append(target.ceiling(up))
            chart.axes.axhline(target.ceiling(up), color=RED, linestyle="--", linewidth=1, label="Target")
        _amount_axis(chart.axes, figure_label(across).capitalize())
        risk_axis(chart.axes, "PFH, per hour" if up == PFH else figure_label(up), risks, target.demand)
    return chart.svg


def convergence_chart(history: Sequence[Generation], target: Target) -> Markup | None:
    if all(step.best_objective is None for step in history):
        return None
    figure = target.risk_figure if target.objective == "reliability" else target.objective
    with _chart(2.5) as chart:
        generations = [step.generation for step in history]
        for name, label, color in (
            ("mean_objective", "Mean of the feasible population", GREY),
            ("best_objective", "Best so far", BLUE),
        ):
            values = [math.nan if (value := getattr(step, name)) is None else value for step in history]
            chart.axes.plot(generations, values, color=color, label=label, marker="." if len(history) < 40 else None)
        chart.axes.set(xlabel="Generation", ylabel=figure_label(figure).replace("_", " "))
        chart.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        chart.axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.6g}"))
    return chart.svg


def _amount_axis(axes: Axes, label: str) -> None:
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
