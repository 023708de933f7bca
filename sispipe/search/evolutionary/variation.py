"""The variation operators for the encoding of genome.py: one-point, two-point and blend crossover, and mutation."""

import random
from collections.abc import Sequence

from deap import tools

from sispipe.search.evolutionary.genome import Gene, Individual

_BLEND_ALPHA = 0.5  # how far beyond its parents a child may lie, as a share of their distance
_GAUSSIAN_SHARE_OF_RANGE = 0.1


def crossed(parents: Sequence[Individual], genes: Sequence[Gene], kind: str, probability: float) -> list[list[float]]:
    """Neighbours mate in pairs."""
    children = [list(parent.genes) for parent in parents]
    for first, second in zip(children[::2], children[1::2], strict=False):
        if random.random() >= probability:
            continue
        if kind == "blend":
            tools.cxBlend(first, second, _BLEND_ALPHA)
            first[:], second[:] = (map(Gene.fitted, genes, list(child)) for child in (first, second))
        elif len(genes) > 1:
            (tools.cxOnePoint if kind == "one_point" else tools.cxTwoPoint)(first, second)
    return children


def mutated(
    values: Sequence[float], genes: Sequence[Gene], probability: float, *, gaussian: bool = False
) -> list[float]:
    def changed(gene: Gene, value: float) -> float:
        if not gaussian:
            return gene.draw()
        spread = _GAUSSIAN_SHARE_OF_RANGE * (gene.high - gene.low)
        return gene.fitted(random.gauss(value, max(spread, 1.0) if gene.is_whole else spread))

    return [
        changed(gene, value) if random.random() < probability else value
        for gene, value in zip(genes, values, strict=True)
    ]
