"""A lower bound on the links that two neighbouring stages need, by dynamic programming over the units of one.

Where one unit alone works in its stage, the function is lost if all its neighbours in the other stage fail. These
events exclude each other, so what they add to the risk of the full wiring is a sum over the units. A unit with k links
adds the least if they go to the k best units. With fewer links than the bound, even that least sum exceeds the target.
"""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.voting import ChannelStates
from sispipe.search.tolerances import BOUND_MARGIN


class StageUnits:
    """A stage's units are independent in each case of common cause. A scenario is such a case at an instant."""

    def __init__(self, states: ChannelStates) -> None:
        chances, down = zip(*states.independent_cases(), strict=True)
        self.states, self.count, self._cases = states, states.own.shape[1], len(chances)
        self.chance = np.concatenate(chances, axis=1)[0]  # by scenario: that of its case
        self.down = np.concatenate(down, axis=2)[0]  # by unit and scenario
        self.all_down = states.voted_down(1)[0]  # by instant

    def by_scenario(self, by_instant: Floats, axis: int = 0) -> Floats:
        return by_instant if self._cases == 1 else np.concatenate([by_instant] * self._cases, axis=axis)

    def by_instant(self, by_scenario: Floats) -> Floats:
        return (by_scenario * self.chance).reshape(*by_scenario.shape[:-1], self._cases, -1).sum(axis=-2)


def fewest_links(
    stages: Sequence[StageUnits], shock: Floats, weights: Floats, full_risk: float, risk_ceiling: float
) -> list[int]:
    """Return the fewest links from each stage to the next. `full_risk` is the full wiring's; both risks are hazards."""
    pfd_slack = (np.exp(-full_risk) * -np.expm1(full_risk - risk_ceiling)) + BOUND_MARGIN * min(risk_ceiling, 1.0)
    stage_up = [1 - stage.all_down for stage in stages]
    fewest = []
    for earlier in range(len(stages) - 1):
        rest_up = np.prod([1 - shock, *stage_up[:earlier], *stage_up[earlier + 2 :]], axis=0)
        first, second = stages[earlier : earlier + 2]
        sides = (_added_pfd(own, other, rest_up * weights) for own, other in ((first, second), (second, first)))
        fewest.append(max(_fewest_within(added_pfd, pfd_slack) for added_pfd in sides))
    return fewest


def _added_pfd(own: StageUnits, other: StageUnits, weights: Floats) -> Floats:
    """Return the least PFD that a unit's missing links add, by unit and number of its links, from one up."""
    down = own.down
    works_alone = np.array([np.delete(down, unit, axis=0).prod(axis=0) * (1 - down[unit]) for unit in range(own.count)])
    best_neighbours_down = np.cumprod(np.sort(other.down, axis=0), axis=0)
    cut_off = best_neighbours_down - best_neighbours_down[-1]  # they are down, but some other unit works
    return (own.by_instant(works_alone) * weights) @ other.by_instant(cut_off).T


def _fewest_within(added_pfd: Floats, pfd_slack: float) -> int:
    least = np.zeros(1)  # the least sum over the units so far, by the number of links beyond one a unit
    for by_links in added_pfd:
        table = np.full((len(by_links), len(least) + len(by_links) - 1), np.inf)
        for extra, pfd in enumerate(by_links):
            table[extra, extra : extra + len(least)] = least + pfd
        least = table.min(axis=0)
    return len(added_pfd) + int(np.argmax(least <= max(pfd_slack, 0.0)))
