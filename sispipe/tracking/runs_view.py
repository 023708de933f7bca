"""How sispipe marks its runs and experiments, and the saved view that shows their figures in the MLflow UI."""

import json
from urllib.parse import urlencode

RUN_KEY_TAG = "sispipe.run_key"  # holds the key of the run's record, by which a folder finds its run again
KIND_TAG, MACHINE_LEARNING_KIND = "mlflow.experimentKind", "custom_model_development"

_VIEW_KEY = "sispipe"
_NAME_COLUMN, _DATE_COLUMN = "attributes.`Run Name`", "runDateAndNestInfo"
_COLUMN_WIDTHS = {
    "params.`best_architecture`": 200,
    "metrics.`cost`": 80,
    "metrics.`lifecycle_cost`": 110,
    "metrics.`functions_met`": 110,
    "metrics.`pfd_avg`": 160,  # wide enough to show an exponent
    "metrics.`lambda_eq_per_hour`": 165,
    "metrics.`sil`": 60,
    "tags.`status`": 100,
    "tags.`sweep`": 240,
}

VIEW_TAG = f"mlflow.sharedViewState.{_VIEW_KEY}"
VIEW_STATE = json.dumps(
    {
        "selectedColumns": list(_COLUMN_WIDTHS),
        "columnOrder": [_NAME_COLUMN, _DATE_COLUMN, *_COLUMN_WIDTHS],
        "columnWidths": {_NAME_COLUMN: 260, **_COLUMN_WIDTHS},
    }
)


def experiments_link(server_url: str) -> str:
    return f"{server_url.rstrip('/')}/#/experiments"


def runs_link(server_url: str, experiment_id: str, *, has_view: bool = True) -> str:
    """Without `workflowType`, an experiment opens on an empty page about generative AI."""
    query = {"workflowType": "machine_learning"} | ({"viewStateShareKey": _VIEW_KEY} if has_view else {})
    return f"{experiments_link(server_url)}/{experiment_id}/runs?{urlencode(query)}"
