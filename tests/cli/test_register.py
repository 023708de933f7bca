"""A register on the command line, and the folders that repeat its runs."""

import shutil

import sispipe
from tests.cli.support import result_without_timings, run

LOOPS = "SIF,Target SIL,Tag,Model,Voting,λDU [FIT]\nA,2,PT-1,T,1oo2,100\n,,XV-1,V,1oo1,900\nB,1,XV-1\n"


def test_a_sweep_and_each_of_its_runs_repeat_without_the_register(tmp_path):
    (tmp_path / "loops.csv").write_text(LOOPS, encoding="utf-8")
    arguments = ["register.file=loops.csv", "architecture.stages.XV-1.vote=1oo1,1oo2", "tracking=none"]
    assert run(tmp_path, "-m", *arguments, "hydra.sweep.dir=first").returncode == 0
    (tmp_path / "loops.csv").unlink()
    shutil.move(tmp_path / "first", tmp_path / "moved")
    assert run(tmp_path, "moved/repeat.yaml", "hydra.sweep.dir=again").returncode == 0
    first, again = (
        [result_without_timings(file) for file in sorted((tmp_path / name).glob("*/result.json"))]
        for name in ("moved", "again")
    )
    assert len(first) == 2
    assert first == again
    folder = tmp_path / "moved" / "1"
    assert (folder / "register.csv").read_text(encoding="utf-8") == LOOPS
    assert not (folder / "catalog.csv").exists()
    assert "Register as understood" in (folder / "report.html").read_text(encoding="utf-8")
    assert sispipe.solve(folder / "config.yaml").to_dict()["functions"] == first[1]["functions"]


def test_the_example_plant_runs_and_is_never_overwritten(tmp_path):
    assert run(tmp_path, "--plant", program="sispipe-init").returncode == 0
    result = sispipe.solve(tmp_path / "separator.yaml")
    assert (result.status, len(result.functions)) == ("ok", 3)
    (tmp_path / "functions.csv").write_text("mine")
    assert run(tmp_path, "--plant", program="sispipe-init").returncode == 2
    assert (tmp_path / "functions.csv").read_text() == "mine"
