"""A program's options in ranges. A range stands as one imaginary option, with its lowest cost and its lowest loads."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.search.plant.solvers.program import Program

_FIRST_RANGES = 6
_SPLITS_PER_ROUND = 2  # of each choice
_FEWEST_TO_MERGE = 4


class Ranges:
    def __init__(self, program: Program, options: Mapping[int, Indices]) -> None:
        self._program = program
        # By choice: the options that are left, and where among them each range starts.
        self.options = dict(options)
        self._starts = {
            choice: np.unique(np.arange(_FIRST_RANGES) * len(own) // _FIRST_RANGES) for choice, own in options.items()
        }

    def sizes(self, choice: int) -> Indices:
        return np.diff(self._starts[choice], append=len(self.options[choice]))

    def firsts(self) -> dict[int, Indices]:
        """By choice and range: its cheapest option."""
        return {choice: own[self._starts[choice]] for choice, own in self.options.items()}

    def relaxed(self) -> Program:
        """Whatever holds with a real option holds with that of its range too, and costs no more."""
        constraints = [
            replace(one, loads={choice: self._lowest(choice, loads) for choice, loads in one.loads.items()})
            for one in self._program.constraints
        ]
        return Program(
            {choice: self._lowest(choice, costs) for choice, costs in self._program.costs.items()}, constraints
        )

    def keep(self, options: Mapping[int, Indices]) -> None:
        """Some of those that are left."""
        for choice, kept in options.items():
            ranges = np.searchsorted(self.options[choice][self._starts[choice]], kept, "right")
            self.options[choice], self._starts[choice] = kept, np.flatnonzero(np.diff(ranges, prepend=-1))

    def split(self, scores: Mapping[int, Floats], scopes: Sequence[set[int]], max_cells: float) -> None:
        """Halves the ranges with the lowest scores, as long as the table of each scope keeps to so many cells.

        Scores are by option. Where the cells are used up, the two worst neighbours merge for a range with score zero.
        """
        scopes_of = defaultdict(list)
        for scope in scopes:
            for choice in scope:
                scopes_of[choice].append(scope)
        cuts = sorted(cut for choice in self.options for cut in self._cuts(choice, scores[choice]))
        for score, choice, cut in cuts:
            starts = self._starts[choice]
            cells = max((math.prod(len(self._starts[one]) for one in scope) for scope in scopes_of[choice]), default=0)
            if cells * (1 + 1 / len(starts)) <= max_cells:
                self._starts[choice] = np.union1d(starts, cut)
            elif score == 0 and len(starts) >= _FEWEST_TO_MERGE:
                by_range = self._lowest(choice, scores[choice])
                self._starts[choice] = np.union1d(
                    np.delete(starts, np.minimum(by_range[1:], by_range[:-1]).argmax() + 1), cut
                )

    def _cuts(self, choice: int, scores: Floats) -> list[tuple[float, int, int]]:
        sizes, by_range = self.sizes(choice), self._lowest(choice, scores)
        wide = np.flatnonzero(sizes > 1)
        best = wide[np.argsort(by_range[wide], kind="stable")[:_SPLITS_PER_ROUND]]
        return [(float(by_range[at]), choice, int(self._starts[choice][at] + sizes[at] // 2)) for at in best]

    def _lowest(self, choice: int, by_option: Floats) -> Floats:
        return np.minimum.reduceat(by_option[self.options[choice]], self._starts[choice])
