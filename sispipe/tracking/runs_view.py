"""How sispipe marks its runs and experiments, and the saved view that shows their figures in the MLflow UI."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

RUN_KEY_TAG = "sispipe.run_key"  # holds the key of the run's record, by which a folder finds its run again
KIND_TAG, MACHINE_LEARNING_KIND = "mlflow.experimentKind", "custom_model_development"
VIEW_TAG_PREFIX = "mlflow.sharedViewState."

_VIEW_KEY = "sispipe"
_NAME_COLUMN, _DATE_COLUMN = "attributes.`Run Name`", "runDateAndNestInfo"
_COLUMN_PIXELS = {
    "metrics.`cost`": 70,
    "metrics.`pfd_avg`": 160,  # wide enough to show an exponent
    "metrics.`lambda_eq_per_hour`": 165,
    "params.`best_architecture`": 200,
    "metrics.`lifecycle_cost`": 110,
    "metrics.`functions_met`": 110,
    "metrics.`hazards_met`": 100,
    "metrics.`lowest_margin`": 110,
    "metrics.`sil`": 60,
    "tags.`status`": 100,
    "tags.`provisional`": 100,
    "tags.`sweep`": 240,
}


def table_state(name_pixels: int, column_pixels: Mapping[str, int]) -> dict[str, Any]:
    """Lay out a saved view's columns. MLflow always shows the name and the date, so the date is cut to its icon."""
    return {
        "selectedColumns": list(column_pixels),
        "columnOrder": [_NAME_COLUMN, _DATE_COLUMN, *column_pixels],
        "columnWidths": {_NAME_COLUMN: name_pixels, _DATE_COLUMN: 42, **column_pixels},
    }


VIEW_TAG = VIEW_TAG_PREFIX + _VIEW_KEY
VIEW_STATE = json.dumps(table_state(200, _COLUMN_PIXELS))


def experiments_link(server_url: str) -> str:
    return f"{server_url.rstrip('/')}/#/experiments"


def runs_link(server_url: str, experiment_id: str, view_key: str | None = _VIEW_KEY) -> str:
    """Without `workflowType`, an experiment opens on an empty page about generative AI."""
    query = {"workflowType": "machine_learning"} | ({"viewStateShareKey": view_key} if view_key else {})
    return f"{experiments_link(server_url)}/{experiment_id}/runs?{urlencode(query)}"
