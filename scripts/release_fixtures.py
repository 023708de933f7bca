"""`python -m scripts.release_fixtures` has the releases write tests/release/stored anew. It needs the whole history.

The files stay as a release wrote them, but for two things: a placeholder stands for each temporary folder, and the
MLflow store is kept as an SQL dump, which is a tenth of its size.
"""

import csv
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from scripts import releases

STORED = releases.ROOT / "tests" / "release" / "stored"
PROJECT_PLACEHOLDER = "/PROJECT"
STORE_DUMP = "outputs/mlflow.sql"

_RUNS = (
    "plant.yaml",
    "plant.yaml catalog.file=parts.xlsx target.sil=1 tracking=none report=false",
    "-m case=pressure_vessel target=sil2 optimizer=exact,ga report=false",
)
_RUNS_WITH_PLANTS = (
    "tanks.yaml",
    "register.file=loops.csv target.route=2h report=false",
    "separator.yaml report=false tracking=none",
)
_TANKS = """\
catalog:
  rate_unit: fit
  components:
    - {stage: level, name: Fork, cost: 650, lambda_du: 280, lambda_s: 410, proof_test_coverage: 0.95, test_cost: 90}
    - {stage: valve, name: Ball, cost: 9400, lambda_du: 1020, lambda_s: 680, life_hours: 4 years, test_cost: 1100}
architecture:
  beta: 5%
  max_units: 2
  proof_test_hours: [1 year, 3 years]
  stages: {LS-1: {uses: level}, LS-2: {uses: level}, XV-1: {uses: valve, staggered_tests: true}}
functions:
  SIF-1: {stages: [LS-1, XV-1], target: {rrf_min: 400}}
  SIF-2: {stages: [LS-2, XV-1], target: {sil: 1}}
target: {objective: lifecycle_cost}
"""
_LOOPS = """\
SIF,Target SIL,Tag,Model,Type,SC,Voting,λDU [FIT],λDD [FIT],β,Proof test interval
SIF-1,2,"PT-1A, B, C",Transmitter,B,3,2oo3,80,260,5%,1 year
,,PLC-1,Logic solver,B,3,1oo1,10,1400,,4 years
,,XV-1,Valve,A,2,1oo1,900,0,,1 year
SIF-2,1,LS-2,Level switch,A,2,1oo1,280,0,,2 years
,,PLC-1
,,XV-1
"""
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
    with _project(releases.FIRST, STORED / "project") as (project, python):
        (STORED / "interface.json").write_bytes(python("-c", _PRINT_INTERFACE))
        python("-c", "from sispipe.cli import init_main; init_main()")
        _save_as_workbook(project / "parts.csv")
        for arguments in _RUNS:
            python("-m", "sispipe", *arguments.split())
    with _project(releases.WITH_PLANTS, STORED / "plants") as (project, python):
        python("-c", "from sispipe.cli import init_main; init_main()", "--plant")
        (project / "tanks.yaml").write_text(_TANKS, encoding="utf-8")
        (project / "loops.csv").write_text(_LOOPS, encoding="utf-8")
        for arguments in _RUNS_WITH_PLANTS:
            python("-m", "sispipe", *arguments.split())


@contextmanager
def _project(commit: str, destination: Path) -> Iterator[tuple[Path, Callable[..., bytes]]]:
    """Yield an empty folder, and a way to run that release's Python in it. What it then holds is stored."""
    with releases.unpacked(commit) as release, TemporaryDirectory() as folder:
        project, environment = Path(folder).resolve(), releases.environment_for(release)
        yield project, lambda *words: subprocess.check_output([sys.executable, *words], cwd=project, env=environment)
        _dump_store(project)
        for file in filter(Path.is_file, project.rglob("*")):
            content = file.read_bytes().replace(bytes(project), PROJECT_PLACEHOLDER.encode())
            file.write_bytes(content.replace(bytes(release), b"/RELEASE"))
        shutil.rmtree(destination, ignore_errors=True)
        shutil.copytree(project, destination)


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
