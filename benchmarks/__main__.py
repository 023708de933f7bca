"""`make bench`, or `make bench ARGS="fyffe networks"` for some sections. Prints a Markdown table."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.problems import REFERENCE_DATA
from benchmarks.sections import NEED_REFERENCE_DATA, SECTIONS, rows_of


def main():
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    print("| Work | sispipe | Peer, in the same run | Target | Met |\n|---|---|---|---|---|", flush=True)
    all_met = True
    for section in chosen:
        if section in NEED_REFERENCE_DATA and not REFERENCE_DATA.is_dir():
            print(f"| {section} | skipped: ../shared/data is missing | | | |", flush=True)
            continue
        # A process of its own, so that its peak memory is its own.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            rows = pool.submit(rows_of, section).result()
        for row in rows:
            met = {True: "yes", False: "**no**", None: ""}[row.is_met]
            print(f"| {row.work} | {row.sispipe} | {row.peer} | {row.target} | {met} |", flush=True)
            all_met &= row.is_met is not False
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
