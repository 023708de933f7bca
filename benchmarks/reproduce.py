"""`make reproduce`: sweeps all shipped cases, and prints what was published beside what sispipe finds."""

import json
import math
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
    "cost": lambda result: result["cost"],
    "lifecycle cost": lambda result: result["lifecycle_cost"],
    "reliability": lambda result: 1 - result["pfd_avg"],
    "cost x PFD": lambda result: result["cost"] * result["pfd_avg"],
}


def main():
    folder = Path("outputs", f"{datetime.now():%Y-%m-%d/%H-%M-%S-%f}-reproduce")
    sweep = [sys.executable, "-m", "sispipe", "-m", f"case={','.join(EXPECTED)}", f"hydra.sweep.dir={folder}"]
    if code := subprocess.run([*sweep, *sys.argv[1:]], check=False).returncode:
        return code
    rows = []
    for job, (case, (figure, published, optimum)) in enumerate(EXPECTED.items()):
        result = json.loads((folder / str(job) / "result.json").read_text(encoding="utf-8"))
        found = FIGURES[figure](result) if result["status"] == "ok" else math.nan
        agrees = "-" if optimum is None else "yes" if math.isclose(found, optimum, rel_tol=1e-6) else "NO"
        rows.append((case, figure, published, f"{found:.7g}", "yes" if result["proven_optimal"] else "no", agrees))
    headers = ["Case", "Figure", "Published", "Found", "Proven", "Known optimum"]
    print_table(new_console(), TextTable("Published against found", headers, rows))
    return int(any(row[-1] == "NO" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
