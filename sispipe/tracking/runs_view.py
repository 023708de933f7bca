"""The saved view of the MLflow UI that shows what tells sispipe's runs apart."""

import json
from urllib.parse import urlencode

_VIEW_KEY = "sispipe"
_NAME_COLUMN, _DATE_COLUMN = "attributes.`Run Name`", "runDateAndNestInfo"
_COLUMN_WIDTHS = {
    "params.`best_architecture`": 200,
    "metrics.`cost`": 80,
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


def runs_link(server_url: str, experiment_id: str, *, has_view: bool = True) -> str:
    """Without `workflowType`, an experiment opens on an empty page about generative AI."""
    query = {"workflowType": "machine_learning"} | ({"viewStateShareKey": _VIEW_KEY} if has_view else {})
    return f"{server_url.rstrip('/')}/#/experiments/{experiment_id}/runs?{urlencode(query)}"
