"""Release 1.0.0, taken from the repository's history so that it can run beside today's code."""

import compileall
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

COMMIT = "01693d8"
ROOT = Path(__file__).resolve().parent.parent


def is_in_history() -> bool:
    """A shallow clone lacks it."""
    return not subprocess.run(["git", "cat-file", "-e", COMMIT], cwd=ROOT, capture_output=True, check=False).returncode


@contextmanager
def unpacked() -> Iterator[Path]:
    """Its files in a temporary folder, compiled to bytecode as an install leaves them."""
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        compileall.compile_dir(Path(folder, "sispipe"), quiet=1)
        yield Path(folder).resolve()


def environment_for(checkout: Path) -> dict[str, str]:
    """With it, Python imports sispipe from the checkout, and a run logs to the store of its own folder."""
    inherited = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    return inherited | {"PYTHONPATH": str(checkout)}
