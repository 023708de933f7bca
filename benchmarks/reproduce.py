"""`make reproduce`: runs the packaged experiments, and checks what they find against what is known.

Arguments that name experiments limit it to those, and any others are passed on as overrides.
"""

import csv
import math
import re
import subprocess
import sys
from datetime import datetime
from pathlib import Path

from sispipe.output.console import new_console, print_table
from sispipe.output.tables import TextTable

# By case: the figure, its published value, and the optimum that an independent calculation gave. See docs/cases.md.
EXPECTED = {
    "hydrogen": ("cost", "1200", 1200),
    "deluge": ("cost", "2800", 1900),
    "deluge_suppliers": ("cost", "2125", 1800),
    "three_suppliers": ("cost", "20400", 20400),
    "three_suppliers_improved": ("cost", "20400", 20400),
    "pressure_vessel": ("cost", "184", 184),
    "pressure_vessel_wired": ("cost", "152", 150),
    "life_support": ("cost", "390.80", 390.5707),
    "bridge": ("cost", "5.01992", 5.019918),
    "five_stage": ("reliability", "0.9044673", 0.9044673),
    "five_stage_tradeoff": ("cost x PFD", "13.95968", 13.95968),
    "fifteen_stage": ("reliability", "0.9456", 0.9456134),
    "fyffe": ("reliability", "0.986811", 0.986811),
    "hipps": ("lifecycle cost", "none", None),
    "burner": ("lifecycle cost", "none", None),
}
FIGURES = {
    "cost": lambda job: float(job["cost"]),
    "lifecycle cost": lambda job: float(job["lifecycle_cost"]),
    "reliability": lambda job: 1 - float(job["pfd_avg"]),
    "cost x PFD": lambda job: float(job["cost"]) * float(job["pfd_avg"]),
}
# By case: the lowest cost at SIL 1 to 4, as tests/cases pins it. None: no design reaches that SIL.
COST_BY_SIL = {
    "hydrogen": (600, 800, 1200, 1300),
    "three_suppliers": (8100, 13400, 20400, None),
    "pressure_vessel": (66, 111, 139, 184),
    "pressure_vessel_wired": (70, 119, 150, 201),
}


def published_cases(jobs):
    rows = []
    for job in jobs:
        figure, published, optimum = EXPECTED[_given(job, "case")]
        found = FIGURES[figure](job) if job["status"] == "ok" else math.nan
        agrees = "-" if optimum is None else _verdict(math.isclose(found, optimum, rel_tol=1e-6))
        proven = "yes" if job["proven_optimal"] == "True" else "no"
        rows.append((_given(job, "case"), figure, published, f"{found:.7g}", proven, agrees))
    headers = ["Case", "Figure", "Published", "Found", "Proven", "Known optimum"]
    return TextTable("Published against found", headers, rows)


def optimum_by_sil(jobs):
    rows = []
    for job in jobs:
        case, sil = _given(job, "case"), int(_given(job, "target").removeprefix("sil"))
        known = COST_BY_SIL[case][sil - 1]
        found = f"{float(job['cost']):g}" if job["status"] == "ok" else job["status"]
        rows.append((case, str(sil), found, _verdict(found == ("infeasible" if known is None else str(known)))))
    return TextTable("The optimum at each SIL", ["Case", "SIL", "Cost", "Known optimum"], rows)


def genetic_against_exact(jobs):
    rows = []
    for job in (job for job in jobs if job["share_at_optimum"]):
        case = _given(job, "case")
        agrees = _verdict(math.isclose(float(job["optimum"]), EXPECTED[case][2], rel_tol=1e-6))
        rows.append((case, _given(job, "optimizer"), f"{float(job['share_at_optimum']):.0%}", agrees))
    headers = ["Case", "Optimizer", "Runs at the optimum", "Known optimum"]
    return TextTable("Genetic algorithms against exact", headers, list(dict.fromkeys(rows)))


def hipps_sensitivity(jobs):
    """No figure of this illustrative case is published, so the check is that each job proves its optimum."""
    rows = [
        (
            _given(job, "architecture.beta"),
            _given(job, "architecture.proof_test_hours"),
            job["votes"],
            f"{float(job['lifecycle_cost'] or math.nan):.0f}",
            _verdict(job["status"] == "ok" and job["proven_optimal"] == "True"),
        )
        for job in jobs
    ]
    headers = ["Beta", "Test interval", "Votes", "Lifecycle cost", "Proven"]
    return TextTable("hipps against beta and the test interval", headers, rows)


CHECKS = {
    check.__name__: check for check in (published_cases, optimum_by_sil, genetic_against_exact, hipps_sensitivity)
}


def _given(job, key):
    """The job's value of a key that the experiment sweeps, unless an override has narrowed it to one."""
    return job.get(f"swept.{key}") or re.search(rf"(?:^| ){re.escape(key)}=(.*?)(?= \S+=|$)", job["overrides"])[1]


def _verdict(holds):
    return "yes" if holds else "NO"


def main():
    experiments = [argument for argument in sys.argv[1:] if argument in CHECKS] or list(CHECKS)
    overrides = [argument for argument in sys.argv[1:] if argument not in CHECKS]
    root, tables = Path("outputs", f"{datetime.now():%Y-%m-%d/%H-%M-%S-%f}-reproduce"), []
    for name in experiments:
        command = [sys.executable, "-m", "sispipe", f"+experiment={name}", f"hydra.sweep.dir={root / name}", *overrides]
        if code := subprocess.run(command, check=False).returncode:
            return code
        with (root / name / "summary.csv").open(newline="", encoding="utf-8") as file:
            tables.append(CHECKS[name](list(csv.DictReader(file))))
    for table in tables:
        print_table(new_console(), table)
    return int(any(row[-1] == "NO" for table in tables for row in table.rows))


if __name__ == "__main__":
    sys.exit(main())
