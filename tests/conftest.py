import os

# The test processes already fill the cores; more threads in each would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ.pop("COLUMNS", None)  # parallel workers inherit one, which would wrap the commands' output
