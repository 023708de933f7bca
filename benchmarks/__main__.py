"""`make bench`, or `make bench ARGS="fyffe networks"` for some sections.

It prints a table, of which docs/performance.md holds some rows. All else goes to standard error: the time of
each section, and the targets.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.measuring import timed
from benchmarks.sections import SECTIONS, missing_for, rows_of


def main():
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    print("| Work | sispipe | Compared with, in the same run |\n|---|---|---|", flush=True)
    rows, notes = [], []
    for section in chosen:
        if missing := missing_for(section):
            notes.append(f"{section} was skipped, as it needs {missing}.")
            continue
        # A process of its own, so that its peak memory is its own.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            own, elapsed = timed(pool.submit(rows_of, section).result)
        for row in own:
            print(f"| {row.work} | {row.sispipe} | {row.peer or 'No peer'} |", flush=True)
        rows += own
        notes.append(f"{section} took {elapsed:.0f} s.")
    judged = [row for row in rows if row.is_met is not None]
    targets = [f"| {row.work} | {row.target} | {'yes' if row.is_met else '**no**'} |" for row in judged]
    print("", "| Work | Target | Met |", "|---|---|---|", *targets, "", *notes, sep="\n", file=sys.stderr)
    return 0 if all(row.is_met for row in judged) else 1


if __name__ == "__main__":
    sys.exit(main())
