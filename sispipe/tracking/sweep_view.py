"""The saved view of one sweep in the MLflow UI: its runs alone, a column for each swept key, and charts."""

import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

from sispipe.tracking.runs_view import VIEW_TAG_PREFIX, table_state

MetricValues = Mapping[str, Collection[float]]  # by name, over the runs

_KEY_PREFIX = "sweep-"
_OWN_ENTRY = "sispipe"  # of the view's state; MLflow ignores it

# In a window of 1440 px, beside MLflow's assistant panel, the table has this much for the name and the chosen columns.
_VISIBLE_PIXELS = 699
_LETTER_PIXELS, _DIGIT_PIXELS, _PADDING_PIXELS, _MOST_COLUMN_PIXELS = 6.0, 7.0, 26, 220
_LEAST_NAME_PIXELS, _LEAST_ARCHITECTURE_PIXELS = 60, 100
_LEAST_HEADING_CHARACTERS, _MOST_HEADING_CHARACTERS = 9, 30
_ROUNDED_FIGURES = ("PFDavg", "PFH_per_h", "λeq_per_h")
_FIGURES = ("hazards_met", "functions_met", "lowest_margin", "cost", "lifecycle_cost", *_ROUNDED_FIGURES)
_CHARTED = ("lifecycle_cost", "cost", "lowest_margin", "log10_pfd_avg", "log10_pfh")
_MOST_CHARTED_KEYS, _CHARTS_IN_A_ROW = 4, 3


@dataclass(frozen=True)
class SweptKey:
    param: str  # holds the value as it was typed
    charted_param: str  # holds it as a number, if it is one
    values: Collection[str]


@dataclass(frozen=True)
class SweepView:
    sweep_key: str
    started_ms: int
    title: str

    @property
    def key(self) -> str:
        return _KEY_PREFIX + self.sweep_key

    @property
    def tag(self) -> str:
        return VIEW_TAG_PREFIX + self.key

    @property
    def filter(self) -> str:
        return f"tags.sweep LIKE '% {self.sweep_key}'"

    def state(self, swept: Sequence[SweptKey], metrics: MetricValues, tags: Sequence[Mapping[str, str]]) -> str:
        """It has no name, or it would count towards the 40 views that MLflow lets users save in an experiment."""
        facets = {"searchFilter": self.filter, "orderByKey": "attributes.start_time", "orderByAsc": True}
        state = facets | _table(swept, metrics, tags) | _charts(swept, metrics)
        return json.dumps(state | {_OWN_ENTRY: asdict(self)}, separators=(",", ":"))


def sweep_views(experiment_tags: Mapping[str, str]) -> list[SweepView]:
    """The latest comes first."""
    views = []
    for key, state in experiment_tags.items():
        if key.startswith(VIEW_TAG_PREFIX + _KEY_PREFIX):
            with suppress(ValueError, KeyError, TypeError):  # someone has changed it
                views.append(SweepView(**json.loads(state)[_OWN_ENTRY]))
    return sorted(views, key=lambda view: view.started_ms, reverse=True)


def _table(swept: Sequence[SweptKey], metrics: MetricValues, tags: Sequence[Mapping[str, str]]) -> dict[str, Any]:
    """The architecture follows the figures, since its beginning says the most and the rest may run off the screen."""
    figures = {
        f"tags.`{tag}`": _pixels_for([tag, "infeasible"])
        for tag, settled in {"status": "ok", "provisional": "false"}.items()
        if any(of_run.get(tag, settled) != settled for of_run in tags)
    }
    figures |= {f"metrics.`{name}`": _figure_pixels(name, metrics[name]) for name in _FIGURES if name in metrics}
    room = _VISIBLE_PIXELS - _LEAST_ARCHITECTURE_PIXELS - sum(figures.values())
    keys = _swept_columns(swept, room - _LEAST_NAME_PIXELS)
    name_pixels = max(_LEAST_NAME_PIXELS, room - sum(keys.values()))
    return table_state(name_pixels, keys | figures | {"params.`best_architecture`": 420, "metrics.`sil`": 50})


def _figure_pixels(name: str, values: Collection[float]) -> int:
    """MLflow cuts a number at the right, which may cost it decimals but must not cost it its order of magnitude."""
    if name in _ROUNDED_FIGURES:
        return _pixels_for([name, *("0.00000123" if 1e-6 <= value < 1e-5 else "0.0000123" for value in values)])
    return _pixels_for([name, *(f"{value:.0f}" if value.is_integer() else f"{value:.2f}…" for value in values)])


def _swept_columns(swept: Sequence[SweptKey], room_pixels: int) -> dict[str, int]:
    """Where room is short, the ends of long headings give way, and the values do not."""
    for characters in range(_MOST_HEADING_CHARACTERS, _LEAST_HEADING_CHARACTERS - 1, -1):
        columns = {f"params.`{key.param}`": _pixels_for([key.param[:characters], *key.values]) for key in swept}
        if sum(columns.values()) <= room_pixels:
            break
    return columns


def _pixels_for(texts: Sequence[str]) -> int:
    widest = max(sum(_DIGIT_PIXELS if character.isdigit() else _LETTER_PIXELS for character in text) for text in texts)
    return min(_MOST_COLUMN_PIXELS, round(_PADDING_PIXELS + widest))


def _charts(swept: Sequence[SweptKey], metrics: MetricValues) -> dict[str, Any]:
    """Chart the costs and the risk against each swept key. MLflow adds its own bar chart of each metric below them."""
    figures = [name for name in _CHARTED if name in metrics][:_CHARTS_IN_A_ROW]
    charts: list[dict[str, Any]] = [
        {
            "type": "SCATTER",
            "xaxis": {"key": key.charted_param, "type": "PARAM"},
            "yaxis": {"key": figure, "type": "METRIC"},
        }
        for key in swept[:_MOST_CHARTED_KEYS]
        for figure in figures
    ]
    return {
        "compareRunSections": [
            {"uuid": "sweep", "name": "Sweep", "display": True, "isReordered": True, "columns": len(figures) or 1}
        ],
        "compareRunCharts": [
            chart | {"uuid": f"sweep-{place}", "metricSectionId": "sweep"} for place, chart in enumerate(charts)
        ],
        "isAccordionReordered": True,
        "runListHidden": True,
        "runsHiddenMode": "SHOW_ALL",
    }
