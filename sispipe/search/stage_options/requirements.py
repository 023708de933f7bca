"""What the function that uses a stage asks of its options."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Requirements:
    """This is all that decides which options may be left out of a table. The defaults ask for nothing."""

    sil: int = 0  # what the route and the systematic capability must allow
    has_route: bool = False  # whether fault tolerance counts
    risk_floor: float = 0.0  # as the risk column holds it. Under a floor, a safer option is not always a better one
    ceilings: Mapping[str, float] = field(default_factory=dict)  # by figure, for all decisions together
    may_mix: bool = True  # False: one type to a stage, even where the study allows more
    for_proof: bool = False  # whether the search will come back with ceilings for the mixes that it needs

    def ceiling(self, figure: str) -> float:
        return self.ceilings.get(figure, math.inf)
