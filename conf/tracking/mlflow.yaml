# Each run is logged to MLflow.
# The values below are defaults: a study's own win over them.
kind: mlflow
uri: null                       # a server or an SQLite file; null is MLFLOW_TRACKING_URI, else outputs/mlflow.db
experiment: sispipe             # the MLflow experiment
