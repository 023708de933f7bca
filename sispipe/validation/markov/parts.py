"""A vote over independent parts, each of which puts some of the voters down: a channel its own, a shock several."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.validation.markov.chain import Floats
from sispipe.validation.markov.multiphase import Trace

Places = frozenset[int]


@dataclass(frozen=True)
class Part:
    places: Places
    trace: Trace


def too_many_down(
    parts: Iterable[tuple[Places, Floats, Floats]], tolerated: int, given: Places = frozenset()
) -> Floats:
    """Each part comes with its chances of being up and of being down. The `given` places are down in any case."""
    parts = list(parts)
    size = len(parts[0][1])
    struck_sets: dict[Places, Floats] = {given: np.ones(size)}
    for places, up, down in (part for part in parts if len(part[0]) > 1):
        before, struck_sets = struck_sets, defaultdict(lambda: np.zeros(size))
        for struck, chance in before.items():
            struck_sets[struck] += chance * up
            struck_sets[struck | places] += chance * down

    lost = np.zeros(size)
    for struck, chance in struck_sets.items():
        counts = np.zeros((tolerated + 2, size))  # by the number of places down; the last stands for any more too
        counts[min(len(struck), tolerated + 1)] = chance
        for places, up, down in (part for part in parts if len(part[0]) == 1):
            if places <= struck:
                counts *= up + down
                continue
            failed, counts = counts * down, counts * up
            counts[1:] += failed[:-1]
            counts[-1] += failed[-1]
        lost += counts[-1]
    return lost


def voted_trace(parts: Sequence[Part], tolerated: int, deadline: Deadline) -> Trace:
    """It errs on the safe side where parts overlap, as a channel may then be failed twice over."""

    def lost(without: Part | None, given: Places, *, is_clean: bool) -> Floats:
        """A clean loss has no hidden failure in any part."""
        deadline.check()
        chances = [
            (part.places, 1 - part.trace.down, part.trace.down - part.trace.hidden * is_clean)
            for part in parts
            if part is not without
        ]
        return too_many_down(chances, tolerated, given)

    nobody: Places = frozenset()
    losses, counted = np.zeros((2, len(parts[0].trace.down)))
    for part in parts:
        critical, clean = (
            lost(part, part.places, is_clean=is_clean) - lost(part, nobody, is_clean=is_clean)
            for is_clean in (False, True)
        )
        losses += part.trace.losses_per_hour * critical
        counted += part.trace.losses_per_hour * np.maximum(critical - clean, 0.0)
        counted += part.trace.counted_losses_per_hour * clean
    down = lost(None, nobody, is_clean=False)
    return Trace(down, np.maximum(down - lost(None, nobody, is_clean=True), 0.0), losses, counted)
