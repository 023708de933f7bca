"""The table of a decision whose mixes are listed from the cheapest up, as far as the search's ceilings leave room."""

from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search import time_shares
from sispipe.search.space.decisions import Decision
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.mixes.enumerator import MixEnumerator
from sispipe.search.stage_options.option_table import OptionTable, TableBuilder
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.tolerances import BOUND_MARGIN


class CheapestFirstLister:
    """Listing starts with the promising mixes, and goes on where it stopped when a search comes back for more."""

    def __init__(self, structure: Structure, decision: Decision, requirements: Requirements, until: Deadline) -> None:
        self._twins, figure = len(decision.names), structure.figures[RISK_COLUMN]
        ceiling = requirements.ceiling(figure)
        risk = float(structure.to_column(figure, np.array(ceiling))) if ceiling < 1 else np.inf
        self._mixes = MixEnumerator(structure, decision, requirements.sil, risk * (1 + BOUND_MARGIN) * self._twins)
        self.builder = TableBuilder(structure, decision, requirements)
        self._slack: Floats | None = None  # what the last ceilings left
        self.is_full = False  # whether memory, and not time, has ended the listing
        share = until.share(time_shares.PROMISING_MIXES)
        self.builder.add(self._mixes.promising(share, for_proof=requirements.for_proof), NEVER)

    @property
    def least(self) -> Floats:
        """No option that is needed is lower in any column, whatever the ceilings."""
        return _without_risk(np.minimum(self._mixes.least, UNAFFORDABLE))

    @property
    def least_risk(self) -> float:
        """No design is safer than this stage alone. It is zero where other stages can mask its failure."""
        return float(self._mixes.least[RISK_COLUMN] / self._twins)

    def so_far(self) -> tuple[OptionTable, Floats]:
        """Return the table as it stands, and lower bounds on the options that it lacks."""
        table, has_no_option = self.builder.table(complete=False), np.isinf(self._mixes.least).any()
        return replace(table[:0], complete=True) if has_no_option else table, self.least[None]

    def within(
        self, ceilings: Floats, others: Floats, ranks: int, max_rows: int, deadline: Deadline
    ) -> tuple[OptionTable, Floats]:
        """Return the table and the bounds after listing all that fit the ceilings beside the `others`' least point."""
        slack = ceilings * (1 + BOUND_MARGIN) - others
        slack[RISK_COLUMN] = ceilings[RISK_COLUMN] * (1 + BOUND_MARGIN) * self._twins

        def fits(points: Floats) -> Mask:
            return np.all(points <= slack, axis=1)

        goes_on, self._slack = self._slack is not None and bool((slack <= self._slack).all()), slack
        self.builder.add_thinning(self._mixes.needed(fits, deadline, goes_on=goes_on), ranks, max_rows, deadline)
        missing = self._mixes.missing
        self.is_full = len(missing) > 0 and not deadline.has_passed
        table = self.builder.table(complete=not len(missing))
        return table[fits(table.points)], _without_risk(missing)


def _without_risk(points: Floats) -> Floats:
    """A stage's own risk is no term of the design's."""
    return np.where(np.arange(points.shape[-1]) == RISK_COLUMN, 0.0, points)
