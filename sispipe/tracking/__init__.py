"""All of MLflow.

`run_logging` takes a run's folder to a store: `run_data` says what is logged, `destination` to which store, and `store`
opens it. `sweep_logging` then ties the runs of a sweep together. `ui` shows the store, and `commands` writes the
commands that the user is told to run.
"""
