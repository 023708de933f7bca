"""The peer of a sweep: a Hydra job that does nothing but make one MLflow run with one log_batch."""

import os
from functools import cache
from pathlib import Path

import hydra


@cache
def _client():
    os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", MLFLOW_MODEL_CATALOG_URI="", MLFLOW_DISABLE_AGENT_HINT="true")
    from mlflow import MlflowClient

    return MlflowClient(f"sqlite:///{Path('mlflow.db').absolute()}")


@hydra.main(version_base="1.3", config_path=None)
def main(config):
    client = _client()
    from mlflow.entities import Metric, Param

    run_id = client.create_run("0").info.run_id
    client.log_batch(run_id, [Metric("cost", 1.0, 0, 0)], [Param("seed", str(config.seed))])
    client.set_terminated(run_id)


if __name__ == "__main__":
    main()
