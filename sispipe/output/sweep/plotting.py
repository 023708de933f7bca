"""What the charts of a run and of a sweep share: the style, the inline SVG, and the axis with the SIL bands."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from sispipe.domain.formatting import scientific
from sispipe.domain.sil import MAX_SIL, Demand, band

BLUE, ORANGE, GREY, RED = "#1f5fa8", "#d9730d", "#8a94a0", "#b3261e"
SOFT_INK = "#55606d"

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


@contextmanager
def styled_figure(width_inches: float, height_inches: float) -> Iterator[Figure]:
    # The browser draws the text, so a glyph that Matplotlib's own font lacks is no loss.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield Figure(figsize=(width_inches, height_inches), layout="constrained")


def inline_svg(figure: Figure) -> Markup:
    """To be called within `styled_figure`."""
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    return Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], count=2))


def risk_axis(axes: Axes, label: str, values: Sequence[float], demand: Demand, *, across: bool = False) -> None:
    """Whole decades around the values, with the SIL bands shaded and named in the margin. Upright unless `across`."""
    bottom, top = math.floor(math.log10(min(values)) - 0.08), math.ceil(math.log10(max(values)) + 0.08)
    bottom = max(bottom, top - 12)
    axis, letter = (axes.xaxis, "x") if across else (axes.yaxis, "y")
    axes.set(**{f"{letter}scale": "log", f"{letter}lim": (10.0**bottom, 10.0**top), f"{letter}label": label})
    axis.set_major_locator(LogLocator(numticks=8))
    axis.set_major_formatter(FuncFormatter(lambda value, _: scientific(value, 1)))
    axis.set_minor_formatter(NullFormatter())
    for sil in range(1, MAX_SIL + 1):
        low, high = band(sil, demand)
        middle = math.sqrt(low * high)
        if bottom < math.log10(middle) < top:
            shade = axes.axvspan if across else axes.axhspan
            shade(low, high, color="#e9eef5" if sil % 2 else "#f7f9fb", linewidth=0, zorder=0)
            if across:
                place: dict[str, Any] = {
                    "x": middle,
                    "y": 1.02,
                    "transform": axes.get_xaxis_transform(),
                    "ha": "center",
                    "va": "bottom",
                }
            else:
                place = {"x": 1.01, "y": middle, "transform": axes.get_yaxis_transform(), "va": "center"}
            axes.text(s=f"SIL {sil}", color=SOFT_INK, **place)
