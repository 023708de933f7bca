"""The sweep's chart, as inline SVG."""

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

from sispipe.domain.formatting import amount, scientific
from sispipe.domain.sil import MAX_SIL, Demand, band
from sispipe.domain.target import PFD, figure_label
from sispipe.output.report.labels import shortened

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
