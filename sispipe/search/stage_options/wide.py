"""The table of a decision with too many mixes to list, from its boxes. Each comes with bounds on what it lacks.

In series the table is the Pareto front. Elsewhere it holds what the ceilings leave room for when the other decisions
take the least they can.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search import time_shares
from sispipe.search.space.decisions import Decision
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.builder import TableBuilder
from sispipe.search.stage_options.mixes.front import front_of
from sispipe.search.stage_options.mixes.options import MixOptions
from sispipe.search.stage_options.mixes.supply import MixSupply
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.table import OptionTable
from sispipe.search.tolerances import BOUND_MARGIN


def front_table(mixes: MixOptions, ranks: int, deadline: Deadline) -> tuple[OptionTable, Floats]:
    rows, missing = front_of(mixes, list(range(mixes.rows.points.shape[1])), ranks, deadline)
    return replace(mixes.table()[rows], complete=not len(missing)), missing


@dataclass
class _Listing:
    supply: MixSupply
    builder: TableBuilder
    room: Floats | None = None  # what the last ceilings left
    is_full: bool = False  # whether memory, and not time, has ended it


class AffordableTables:
    """A listing is taken up where it stopped, so a search may come back with more time or with other ceilings."""

    def __init__(
        self, structure: Structure, requirements: Requirements, relaxed: Mapping[tuple[str, ...], OptionTable]
    ) -> None:
        """`relaxed` comes to hold, by decision, a table that no needed option is below."""
        self._structure, self._requirements, self._relaxed = structure, requirements, relaxed
        self._listings: dict[tuple[str, ...], _Listing] = {}

    @property
    def least_risk(self) -> float:
        """No design is safer than one of its stages alone, unless others mask that."""
        by_decision = (one.supply.least[RISK_COLUMN] / len(names) for names, one in self._listings.items())
        return max(by_decision, default=0.0)

    def has_listed(self, decision: Decision) -> bool:
        return decision.names in self._listings

    def may_grow(self, decision: Decision) -> bool:
        return self.has_listed(decision) and not self._listings[decision.names].is_full

    def table(
        self, decision: Decision, ranks: int, ceilings: Floats | None, max_rows: int, deadline: Deadline
    ) -> tuple[OptionTable, Floats]:
        """Without `ceilings` it adds only the promising options. With them, every decision must have had a table."""
        listing = self._listing(decision, ranks, deadline)
        if ceilings is None:
            table, has_none = listing.builder.table(complete=False), np.isinf(listing.supply.least).any()
            return replace(table[:0], complete=True) if has_none else table, self._least(decision)[None]
        others = (self._least(other) for other in self._structure.decisions if other is not decision)
        room = ceilings * (1 + BOUND_MARGIN) - sum(others)
        room[RISK_COLUMN] = ceilings[RISK_COLUMN] * (1 + BOUND_MARGIN) * len(decision.names)

        def fits(points: Floats) -> Mask:
            return np.all(points <= room, axis=1)

        goes_on, listing.room = listing.room is not None and bool((room <= listing.room).all()), room
        listing.builder.add_thinning(listing.supply.needed(fits, deadline, goes_on=goes_on), ranks, max_rows, deadline)
        missing = listing.supply.missing
        listing.is_full = len(missing) > 0 and not deadline.has_passed
        table = listing.builder.table(complete=not len(missing))
        return table[fits(table.points)], _without_risk(missing)

    def _listing(self, decision: Decision, ranks: int, deadline: Deadline) -> _Listing:
        listing, structure, requirements = self._listings.get(decision.names), self._structure, self._requirements
        if listing is None or ranks > listing.builder.ranks:
            figure = structure.figures[RISK_COLUMN]
            ceiling = requirements.ceiling(figure)
            risk = float(structure.to_column(figure, np.array(ceiling))) if ceiling < 1 else np.inf
            supply = MixSupply(structure, decision, requirements.sil, risk * (1 + BOUND_MARGIN) * len(decision.names))
            listing = self._listings[decision.names] = _Listing(supply, TableBuilder(structure, decision, requirements))
            listing.builder.add(
                supply.promising(deadline.share(time_shares.PROMISING_MIXES), for_proof=requirements.for_proof), NEVER
            )
        return listing

    def _least(self, decision: Decision) -> Floats:
        """No option that is needed is lower in any column, whatever the ceilings."""
        if self.has_listed(decision):
            return _without_risk(np.minimum(self._listings[decision.names].supply.least, UNAFFORDABLE))
        return self._relaxed[decision.names].points.min(axis=0, initial=UNAFFORDABLE)


def _without_risk(points: Floats) -> Floats:
    """A stage's own risk is no term of the design's."""
    return np.where(np.arange(points.shape[-1]) == RISK_COLUMN, 0.0, points)
