"""Oversized input is refused, under a cap on memory and processor time."""

import subprocess
import sys
import zipfile

import pytest

import sispipe
from tests.study.support import workbook_of

resource = pytest.importorskip("resource")

HEADER = "stage,name,cost,pfd\n"
FROM_FILE = "catalog: {file: parts.csv}\n"
ONE_ROW = "catalog: {components: [{stage: s, name: u, cost: 1, pfd: 0.1}]}\n"
OVERSIZED = {
    "file": lambda: (FROM_FILE, HEADER + "x" * 21_000_000),
    "rows": lambda: (FROM_FILE, HEADER + "s,u,1,0.1\n" * 1_000_000),
    "columns": lambda: (FROM_FILE, HEADER + "1," * 1_000_000),
    "stages": lambda: (FROM_FILE, HEADER + "".join(f"s{place},u,1,0.1\n" for place in range(2001))),
    "units": lambda: (ONE_ROW + "architecture: {max_units: 1e9}", ""),
    "paths": lambda: (ONE_ROW + f"architecture: {{kind: network, paths: [{'[s],' * 70_000}]}}", ""),
    "formula": lambda: (ONE_ROW + f"architecture: {{resources: {{cost: {'n+' * 100_000}n}}}}", ""),
    "nesting": lambda: ("name: " + "[" * 200_000, ""),
    "aliases": lambda: ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)), ""),
}


def run_capped(folder, *arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    command = [sys.executable, "-m", "sispipe", "plant.yaml", "tracking=none", "report=false", *arguments]
    return subprocess.run(command, cwd=folder, preexec_fn=cap, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("kind", OVERSIZED)
def test_refusal(kind, tmp_path):
    study, catalog = OVERSIZED[kind]()
    (tmp_path / "plant.yaml").write_text(study)
    (tmp_path / "parts.csv").write_text(catalog)
    done = run_capped(tmp_path)
    assert (done.returncode, "limit" in done.stderr or "at most" in done.stderr) == (2, True), done.stderr[:500]
    assert len(done.stderr) < 500


def test_a_workbook_that_unpacks_too_far(tmp_path):
    workbook_of([["stage", "name"]]).save(tmp_path / "parts.xlsx")
    with zipfile.ZipFile(tmp_path / "parts.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", " " * 70_000_000)
    (tmp_path / "plant.yaml").write_text("catalog: {file: parts.xlsx}")
    assert "unpacks to more than the limit" in run_capped(tmp_path).stderr


@pytest.mark.parametrize("arguments", [[], ["architecture.beta=0.1"], ["optimizer=ga", "architecture.max_units=100"]])
@pytest.mark.thorough
def test_a_huge_search_stays_within_its_memory_and_time(arguments, tmp_path):
    rows = (
        f"s{place % 5},u{place},{1 + place % 997},{0.5 / (1 + place % 997)},{1 + place * 7 % 101}\n"
        for place in range(10_000)
    )
    (tmp_path / "parts.csv").write_text("stage,name,cost,pfd,weight\n" + "".join(rows))
    (tmp_path / "plant.yaml").write_text(FROM_FILE + "target: {sil: 2, budgets: {weight: 400}}")
    done = run_capped(tmp_path, "optimizer.time_limit_seconds=3", *arguments)
    assert done.returncode in (0, 3), done.stderr[-500:]


def test_ten_thousand_rows_are_solved_exactly(tmp_path):
    rows = (f"s{place % 2},u{place},{100 + place},{0.02 if place in (600, 601) else 0.3}\n" for place in range(10_000))
    (tmp_path / "parts.csv").write_text(HEADER + "".join(rows))
    result = sispipe.solve({"catalog": {"file": tmp_path / "parts.csv"}, "target": {"pfd_max": 0.0005}})
    # 0.3**5 is too much, so each stage needs a good unit; 0.02 x 0.3**4 = 1.6e-4 does, and 0.02 x 0.3**3 does not.
    assert (result.cost, result.proven_optimal) == (700 + 4 * 100 + 701 + 4 * 101, True)
