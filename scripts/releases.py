"""The releases, taken from the repository's history so that they can run beside today's code."""

import compileall
import os
import subprocess
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

FIRST = "01693d8"  # 1.0.0
WITH_PLANTS = "2b2e12c"  # 1.1.0
ROOT = Path(__file__).resolve().parent.parent


def is_in_history(commit: str) -> bool:
    """A shallow clone lacks it."""
    return not subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT, capture_output=True, check=False).returncode


@contextmanager
def unpacked(commit: str) -> Iterator[Path]:
    """Its files in a temporary folder, compiled to bytecode as an install leaves them."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        # Without a record of its own, it would report the version that is installed.
        version = tomllib.loads(Path(folder, "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
        (record := Path(folder, f"sispipe-{version}.dist-info")).mkdir()
        (record / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: sispipe\nVersion: {version}\n", encoding="utf-8"
        )
        compileall.compile_dir(Path(folder, "sispipe"), quiet=1)
        yield Path(folder).resolve()


def environment_for(checkout: Path) -> dict[str, str]:
    """With it, Python imports sispipe from the checkout, and a run logs to the store of its own folder."""
    inherited = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    return inherited | {"PYTHONPATH": str(checkout)}
