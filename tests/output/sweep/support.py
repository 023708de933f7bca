"""Sweeps of made-up jobs, which take no time to run."""

import itertools

from sispipe.output.sweep.job_row import JobRow
from sispipe.output.sweep.summary import Summary


def summary_of(swept, outcome):
    """`outcome` takes a job's values, and gives its figures, or None if it has no design."""
    rows = []
    for job, values in enumerate(itertools.product(*swept.values())):
        given = dict(zip(swept, values, strict=True))
        figures = outcome(*values)
        blank = dict.fromkeys(["cost", "lifecycle_cost", "pfd_avg", "pfh", "sil"]) | {"proven_optimal": False}
        rows.append(
            JobRow(
                job,
                [f"{key}={value}" for key, value in given.items()],
                "ok" if figures else "infeasible",
                "" if figures else "No design meets the target.",
                f"/sweep/{job}",
                architecture=figures and "[2, 3]",
                figures=blank | (figures or {}),
                designs=["1oo2 PT-Smart, 8760 h; 2oo3 Relay-Trip, 17520 h"] if figures else [],
                problem=str([value for key, value in given.items() if key not in ("seed", "optimizer")]),
                numbers={key: float(value) for key, value in given.items() if not isinstance(value, str)},
            )
        )
    return Summary(rows)


def two_hundred_jobs():
    def outcome(case, beta, optimizer, seed):
        if (case, beta) == ("burner", 0.2):
            return None
        miss = {"exact": 0, "ga": seed == 3, "ga_classic": seed % 3, "ga_elitist_large": seed}[optimizer]
        cost = (60000 if case == "hipps" else 3000) * (1 + 3 * beta + 0.04 * miss)
        return {"cost": cost, "pfd_avg": beta / 100, "sil": 3, "proven_optimal": optimizer == "exact"}

    swept = {
        "case": ["hipps", "burner"],
        "architecture.beta": [0.01, 0.02, 0.05, 0.1, 0.2],
        "optimizer": ["exact", "ga", "ga_classic", "ga_elitist_large"],
        "seed": range(5),
    }
    return summary_of(swept, outcome)
