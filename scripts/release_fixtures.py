"""`python -m scripts.release_fixtures` has release 1.0.0 write tests/release/stored anew. It needs the whole history.

The files stay as the release wrote them, but for two things: a placeholder stands for each temporary folder, and the
MLflow store is kept as an SQL dump, which is a tenth of its size.
"""

import csv
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from scripts import first_release

STORED = first_release.ROOT / "tests" / "release" / "stored"
PROJECT_PLACEHOLDER = "/PROJECT"
STORE_DUMP = "outputs/mlflow.sql"

_RUNS = (
    "plant.yaml",
    "plant.yaml catalog.file=parts.xlsx target.sil=1 tracking=none report=false",
    "-m case=pressure_vessel target=sil2 optimizer=exact,ga report=false",
)
# The release runs this, so it uses the release's own private modules.
_PRINT_INTERFACE = """
import inspect, json, sispipe
from sispipe.study import load_study
from sispipe.study.packaged import CONF_DIR

options = {group.name: sorted(file.stem for file in group.iterdir()) for group in sorted(CONF_DIR.glob("*/"))}
cases = {"gradient": "bridge", "nsga2": "five_stage_tradeoff"}
pareto = {"nsga2": ["target.pareto=[pfd,cost]"]}
optimizers = {
    name: load_study(None, [f"case={cases.get(name, 'deluge')}", f"optimizer={name}", *pareto.get(name, [])])
    for name in options["optimizer"]
    if name != "fixed"
}
interface = {
    "exports": sispipe.__all__,
    "arguments_of_solve": list(inspect.signature(sispipe.solve).parameters),
    "attributes_of_result": [name for name in dir(sispipe.solve()) if not name.startswith("_")],
    "options": options,
    "keys_of_optimizers": {name: list(study.config["optimizer"]) for name, study in optimizers.items()},
}
print(json.dumps(interface, indent=1))
"""


def main() -> None:
    with first_release.unpacked() as release, TemporaryDirectory() as folder:
        project = Path(folder).resolve()

        def python(*arguments: str) -> bytes:
            environment = first_release.environment_for(release)
            return subprocess.check_output([sys.executable, *arguments], cwd=project, env=environment)

        interface = python("-c", _PRINT_INTERFACE)
        python("-c", "from sispipe.cli import init_main; init_main()")
        _save_as_workbook(project / "parts.csv")
        for arguments in _RUNS:
            python("-m", "sispipe", *arguments.split())
        _dump_store(project)
        for file in filter(Path.is_file, project.rglob("*")):
            content = file.read_bytes().replace(bytes(project), PROJECT_PLACEHOLDER.encode())
            file.write_bytes(content.replace(bytes(release), b"/RELEASE"))
        shutil.rmtree(STORED, ignore_errors=True)
        shutil.copytree(project, STORED / "project")
        (STORED / "interface.json").write_bytes(interface)


def _save_as_workbook(table: Path) -> None:
    workbook = openpyxl.Workbook()
    for row in csv.reader(table.read_text(encoding="utf-8-sig").splitlines()):
        workbook.active.append([int(cell) if cell.isdigit() else cell for cell in row])
    workbook.save(table.with_suffix(".xlsx"))


def _dump_store(project: Path) -> None:
    store = project / "outputs" / "mlflow.db"
    with closing(sqlite3.connect(store)) as database:
        (project / STORE_DUMP).write_text("\n".join(database.iterdump()) + "\n", encoding="utf-8")
    store.unlink()


if __name__ == "__main__":
    main()
