"""One panel of a sweep as inline SVG: the minimised figure, and beside it the risk or the share at the optimum."""

import io
import math
import re
import statistics
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator, PercentFormatter

from sispipe.domain.formatting import amount, scientific
from sispipe.domain.target import COST, PFD, PFH
from sispipe.output.report.figures.plot import Axis, risk_axis
from sispipe.output.sweep.job_row import JobRow, figure_as_text, heading_of
from sispipe.output.sweep.panels import Panel
from sispipe.output.sweep.plant_figures import LOWEST_MARGIN
from sispipe.output.sweep.summary import Summary, objective_of

BLUE, ORANGE, RED, SOFT_INK = "#1f5fa8", "#d9730d", "#b3261e", "#55606d"


@dataclass(frozen=True)
class LineStyle:
    color: str
    marker: str
    symbol: str  # the marker as a character, for the legend, which the page sets as text so that it can wrap


# Each differs in shape as well as in colour, for print and for colour-blind readers.
LINE_STYLES = (
    LineStyle(BLUE, "o", "●"),
    LineStyle(ORANGE, "s", "■"),
    LineStyle("#1e7a46", "^", "▲"),
    LineStyle("#8e44ad", "D", "◆"),
    LineStyle("#1c2430", "v", "▼"),
    LineStyle("#1a9fb5", "*", "★"),
)

_SHARE = "share at the optimum"
_WIDTH_INCHES = 10
_CHARACTERS_ALONG_AN_AXIS = 42
_LABEL_CHARACTERS = 32
_SPAN_FOR_A_LOG_AXIS = 50
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "sispipe",
    "text.parse_math": False,  # a $ in a user's name is not TeX
    "text.usetex": False,
    "font.size": 9,
    "font.family": "sans-serif",
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def panel_chart(panel: Panel, summary: Summary) -> Markup | None:
    """Return None if the panel's jobs have no figure to draw."""
    figures = _figures_to_draw(panel)
    if not figures:
        return None
    labels = ["\n".join(textwrap.wrap(series.label, _LABEL_CHARACTERS)) for series in panel.series]
    row_inches = 0.16 + 0.16 * max(label.count("\n") + 1 for label in labels)
    height_inches, text = 3.1 if panel.axis_name else 0.85 + row_inches * len(labels), io.StringIO()
    # The browser draws the text, so a glyph that Matplotlib's own font lacks is no loss.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        drawing = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
        (plots,) = drawing.subplots(1, len(figures), squeeze=False, sharey=not panel.axis_name)
        draw_along_an_axis = _draw_dots if panel.is_sampled else _draw_lines
        for axes, figure in zip(plots, figures, strict=True):
            (draw_along_an_axis if panel.axis_name else _draw_rows)(axes, panel, figure, summary)
            _scale_for(axes, panel, figure)
        if not panel.axis_name:
            plots[0].set_yticks(range(len(labels)), labels)
            plots[0].set_ylim(len(labels) - 0.4, -0.6)
        drawing.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    return Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], count=2))


def _figures_to_draw(panel: Panel) -> list[str]:
    rows = [row for row in panel.rows if row.figures]
    objective = objective_of(rows)
    candidates = dict.fromkeys([objective, *(row.risk_figure for row in rows), LOWEST_MARGIN, COST])
    known = [figure for figure in candidates if any(_drawable(row, figure) for row in rows)]
    has_optimum = any(row.objective_value is not None for row in rows)
    return [objective, _SHARE] if panel.has_seeds and has_optimum and objective in known else known[:2]


def _drawable(row: JobRow, figure: str) -> bool:
    value = row.figures.get(figure)
    return value is not None and (value > 0 or figure not in (PFD, PFH))  # a risk may be on a logarithmic axis


def _values(rows: Sequence[JobRow], figure: str, *, meeting_target: bool = True) -> list[float]:
    return [row.figures[figure] for row in rows if _drawable(row, figure) and (row.status == "ok") == meeting_target]


def _draw_lines(axes: Axes, panel: Panel, figure: str, summary: Summary) -> None:
    """Each line's markers are smaller than the last one's, so that equal lines all show."""
    across = list(panel.positions.values())
    size = 5.0 if len(across) <= 30 else 2.0
    for place, (series, style) in enumerate(zip(panel.series, LINE_STYLES, strict=False)):
        groups = [series.jobs.get(typed, ()) for typed in panel.positions]
        if figure == _SHARE:
            found = [[] if (share := summary.share_at_optimum(group)) is None else [share] for group in groups]
        else:
            found = [_values(group, figure) for group in groups]
        mean, low, high = (
            [pick(values) if values else math.nan for values in found] for pick in (statistics.fmean, min, max)
        )
        above = len(panel.series) - 1 - place
        axes.plot(
            across, mean, color=style.color, marker=style.marker, markersize=size * (1 + 0.22 * above), linewidth=1.1
        )
        if panel.has_seeds and figure != _SHARE:
            axes.fill_between(across, low, high, color=style.color, alpha=0.13, linewidth=0)
            axes.vlines(across, low, high, color=style.color, linewidth=0.8)
        for number, group in zip(across, groups, strict=True):
            if missed := _values(group, figure, meeting_target=False):
                axes.plot([number] * len(missed), missed, "x", color=RED)
    _swept_axis(axes, panel)


def _draw_dots(axes: Axes, panel: Panel, figure: str, summary: Summary) -> None:
    for typed, number in panel.positions.items():
        jobs = panel.series[0].jobs[typed]
        values, missed = _values(jobs, figure), _values(jobs, figure, meeting_target=False)
        axes.plot([number] * len(values), values, "o", color=BLUE, alpha=0.6, markersize=5)
        axes.plot([number] * len(missed), missed, "x", color=RED)
    _swept_axis(axes, panel)


def _draw_rows(axes: Axes, panel: Panel, figure: str, summary: Summary) -> None:
    """Each setting has a row with a dot or, over the seeds, with each run, their range and their mean."""
    for place, group in enumerate(panel.groups):
        if figure == _SHARE:
            share = summary.share_at_optimum(group) or 0.0
            bar = axes.barh(place, share, color=BLUE, height=0.55)
            axes.bar_label(bar, [f"{round(share * len(group))} of {len(group)}"], padding=4)
            continue
        values, missed = _values(group, figure), _values(group, figure, meeting_target=False)
        if len(group) > 1 and values:
            axes.hlines(place, min(values), max(values), color=BLUE, linewidth=1)
            offsets = [0.5 * (seed / (len(values) - 1) - 0.5) if len(values) > 1 else 0 for seed in range(len(values))]
            axes.plot(values, [place + offset for offset in offsets], "o", color=BLUE, alpha=0.4, markersize=4)
            axes.plot(statistics.fmean(values), place, "|", color=ORANGE, markersize=16, markeredgewidth=2)
        elif values:
            axes.plot(values, place, "o", color=BLUE)
        axes.plot(missed, [place] * len(missed), "x", color=RED)
        if len(group) == 1 and (shown := values or missed):
            axes.annotate(
                figure_as_text(figure, shown[0]), (shown[0], place), (7, 0), textcoords="offset points", va="center"
            )
        if not values and not missed and all(row.status != "ok" for row in group):
            axes.text(0.02, place, group[0].status, transform=axes.get_yaxis_transform(), va="center", color=SOFT_INK)


def _swept_axis(axes: Axes, panel: Panel) -> None:
    """It is logarithmic if that spreads the numbers more evenly. Its ticks are the values as typed, if they fit."""
    numbers = list(panel.positions.values())
    logarithms = [math.log(number) for number in numbers if number > 0]
    is_wide = numbers[0] > 0 and numbers[-1] >= _SPAN_FOR_A_LOG_AXIS * numbers[0]
    is_log = is_wide and _smallest_gap(logarithms) > _smallest_gap(numbers)
    axes.set(xlabel=panel.axis_name, xscale="log" if is_log else "linear")
    axes.update_datalim([(numbers[0], 1), (numbers[-1], 1)], updatey=False)  # also where no design was found
    axes.autoscale_view(scaley=False)
    axes.xaxis.set_minor_locator(NullLocator())
    if _smallest_gap(logarithms if is_log else numbers) * _CHARACTERS_ALONG_AN_AXIS > max(map(len, panel.positions)):
        axes.set_xticks(numbers, list(panel.positions))
    else:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        if not is_log:
            is_whole = all(number.is_integer() for number in numbers)
            axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=is_whole))


def _smallest_gap(ascending: Sequence[float]) -> float:
    """The gap is given as a share of the whole span."""
    return min(later - earlier for earlier, later in pairwise(ascending)) / (ascending[-1] - ascending[0])


def _scale_for(axes: Axes, panel: Panel, figure: str) -> None:
    is_across = not panel.axis_name
    axis, letter = (axes.xaxis, "x") if is_across else (axes.yaxis, "y")
    if figure == _SHARE:
        axes.set(**{f"{letter}label": "Runs at the optimum", f"{letter}lim": (0, 1.2) if is_across else (-0.06, 1.06)})
        axis.set_ticks([0, 0.25, 0.5, 0.75, 1])
        axis.set_major_formatter(PercentFormatter(1))
        return
    values = [row.figures[figure] for row in panel.rows if _drawable(row, figure)]
    is_minimised = figure == objective_of(panel.rows)
    label = heading_of(figure) + " (minimised)" * (is_minimised and any(row.has_search for row in panel.rows))
    is_risk = figure in (PFD, PFH)
    # Whole decades would hide how closely the runs of an optimizer agree.
    if is_risk and (not is_minimised or max(values) > 10 * min(values)):
        _scale_for_a_risk(axes, risk_axis(label, values, "low" if figure == PFD else "high"), is_across)
        return
    low, high = min(values), max(values)
    span = high - low if high - low > 1e-4 * high else 0.2 * high or 1.0
    limits = (low - 0.1 * span, high + (0.3 if is_across else 0.1) * span)
    axes.set(**{f"{letter}label": label, f"{letter}lim": limits})
    axis.set_major_locator(MaxNLocator(5 if is_across else 7, steps=[1, 2, 5, 10]))
    digits = 2 + max(0, math.ceil(math.log10(high / span))) if is_risk else 0
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: scientific(value, digits) if is_risk and value > 0 else amount(value))
    )


def _scale_for_a_risk(axes: Axes, scale: Axis, is_across: bool) -> None:
    """The SIL bands are shaded, and named in the margin."""
    axis, letter = (axes.xaxis, "x") if is_across else (axes.yaxis, "y")
    axes.set(**{f"{letter}scale": "log", f"{letter}lim": (scale.low, scale.high), f"{letter}label": scale.label})
    axis.set_major_locator(LogLocator(numticks=8))
    axis.set_major_formatter(FuncFormatter(lambda value, _: scientific(value, 1)))
    axis.set_minor_formatter(NullFormatter())
    for low, high, sil in scale.bands:
        shade, middle, name = axes.axvspan if is_across else axes.axhspan, math.sqrt(low * high), f"SIL {sil}"
        shade(low, high, color="#e9eef5" if sil % 2 else "#f7f9fb", linewidth=0, zorder=0)
        if is_across:
            axes.text(
                middle, 1.02, name, transform=axes.get_xaxis_transform(), ha="center", va="bottom", color=SOFT_INK
            )
        else:
            axes.text(1.01, middle, name, transform=axes.get_yaxis_transform(), va="center", color=SOFT_INK)
