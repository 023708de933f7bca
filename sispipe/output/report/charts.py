"""The report's charts, as inline SVG."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from sispipe.domain.evaluation import Evaluation, StageInsight
from sispipe.domain.formatting import amount, scientific
from sispipe.domain.result import Generation, Result
from sispipe.domain.sil import MAX_SIL, Demand, band
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, Target, figure_label
from sispipe.domain.validation import Validation
from sispipe.output.report.labels import shortened

_BLUE, _ORANGE, _GREY, _RED = "#1f5fa8", "#d9730d", "#8a94a0", "#b3261e"
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "sispipe",
    "text.parse_math": False,  # a $ in a user's name is not TeX
    "text.usetex": False,
    "font.size": 9,
    "font.family": "sans-serif",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_MOST_BARS = 15
_MOST_FRONT_MARKERS = 1500
_MOST_SERIES = 10
_MARKERS = "osD^vP*X<>"


class _Chart:
    axes: Axes
    svg: Markup


@contextmanager
def _chart(height_inches: float = 2.9) -> Iterator[_Chart]:
    chart, text = _Chart(), io.StringIO()
    # The browser draws the text, so a glyph that Matplotlib's own font lacks is no loss.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(8, height_inches), layout="constrained")
        chart.axes = figure.add_subplot()
        yield chart
        if chart.axes.get_legend_handles_labels()[1]:
            figure.legend(loc="outside lower center", ncols=min(len(chart.axes.get_legend_handles_labels()[1]), 3))
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    chart.svg = Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], count=2))


def share_chart(stages: Sequence[StageInsight], risk_figure: str) -> Markup:
    bars = [(shortened(stage.name, 32), (stage.share or 0.0)) for stage in stages]
    if len(bars) > _MOST_BARS:
        bars.sort(key=lambda bar: -bar[1])
        bars[_MOST_BARS - 1 :] = [
            (f"the other {len(bars) - _MOST_BARS + 1}", sum(share for _, share in bars[_MOST_BARS - 1 :]))
        ]
    with _chart(0.6 + 0.24 * len(bars)) as chart:
        drawn = chart.axes.barh(range(len(bars)), [100 * share for _, share in bars], color=_BLUE, height=0.65)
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
            color=_BLUE,
            linewidth=1.2,
            label="PFD(t), from the Markov chain",
        )
        chart.axes.axhline(
            chosen.pfd_avg, color=_ORANGE, linestyle="--", linewidth=1, label=f"PFDavg {scientific(chosen.pfd_avg)}"
        )
        chart.axes.set(xlabel="Hours", xlim=(0, curve.hours[-1]))
        _risk_axis(chart.axes, "PFD", [lowest, max(curve.pfd), chosen.pfd_avg], "low")
    return chart.svg


def trade_off_chart(result: Result, target: Target) -> Markup | None:
    across = LIFECYCLE_COST if target.objective == LIFECYCLE_COST else COST
    up = target.risk_figure
    front = sorted(result.front, key=lambda design: design.figure(across))
    chosen_label = "Chosen design" if result.status == "ok" else "This design"
    series = [
        ("Front", front[:: len(front) // _MOST_FRONT_MARKERS + 1], _GREY, ".", 26),
        ("Next best", result.alternatives, _BLUE, "o", 30),
        ("Rejected by the validator", [entry.candidate for entry in result.rejected], _RED, "x", 30),
        ("Closest design", [result.closest] if result.closest else [], _RED, "D", 45),
        (chosen_label, [result.chosen] if result.chosen else [], _ORANGE, "*", 170),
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
            chart.axes.axhline(target.ceiling(up), color=_RED, linestyle="--", linewidth=1, label="Target")
        _amount_axis(chart.axes, figure_label(across).capitalize())
        _risk_axis(chart.axes, "PFH, per hour" if up == PFH else figure_label(up), risks, target.demand)
    return chart.svg


def convergence_chart(history: Sequence[Generation], target: Target) -> Markup | None:
    if all(step.best_objective is None for step in history):
        return None
    figure = target.risk_figure if target.objective == "reliability" else target.objective
    with _chart(2.5) as chart:
        generations = [step.generation for step in history]
        for name, label, color in (
            ("mean_objective", "Mean of the feasible population", _GREY),
            ("best_objective", "Best so far", _BLUE),
        ):
            values = [math.nan if (value := getattr(step, name)) is None else value for step in history]
            chart.axes.plot(generations, values, color=color, label=label, marker="." if len(history) < 40 else None)
        chart.axes.set(xlabel="Generation", ylabel=figure_label(figure).replace("_", " "))
        chart.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        chart.axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.6g}"))
    return chart.svg


def sweep_chart(points: Mapping[str, Sequence[tuple[float, float]]]) -> Markup | None:
    """Cost and PFDavg, by the label of a group of jobs."""
    risks = [pfd for group in points.values() for _, pfd in group if pfd > 0]
    if not risks:
        return None
    if len(points) > _MOST_SERIES:
        points = {"Jobs": [point for group in points.values() for point in group]}
    with _chart(3.2 + 0.2 * (len(points) // 3)) as chart:
        for (label, group), marker, color in zip(
            points.items(), _MARKERS, matplotlib.color_sequences["tab10"], strict=False
        ):
            x, y = zip(*group, strict=True)
            chart.axes.scatter(
                x,
                y,
                s=60,
                marker=marker,
                facecolors="none",
                edgecolors=color,
                label=" " + shortened(label, 36),
                zorder=3,
            )
        _amount_axis(chart.axes, "Cost")
        _risk_axis(chart.axes, figure_label(PFD), risks, "low")
    return chart.svg


def _amount_axis(axes: Axes, label: str) -> None:
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))


def _risk_axis(axes: Axes, label: str, values: Sequence[float], demand: Demand) -> None:
    """Whole decades around the values, with the SIL bands shaded and named in the right margin."""
    bottom, top = math.floor(math.log10(min(values)) - 0.08), math.ceil(math.log10(max(values)) + 0.08)
    bottom = max(bottom, top - 12)
    axes.set(yscale="log", ylim=(10.0**bottom, 10.0**top), ylabel=label)
    axes.yaxis.set_major_locator(LogLocator(numticks=8))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: scientific(value, 1)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    for sil in range(1, MAX_SIL + 1):
        low, high = band(sil, demand)
        middle = math.sqrt(low * high)
        if bottom < math.log10(middle) < top:
            axes.axhspan(low, high, color="#e9eef5" if sil % 2 else "#f7f9fb", linewidth=0, zorder=0)
            axes.text(1.01, middle, f"SIL {sil}", transform=axes.get_yaxis_transform(), va="center", color="#55606d")
