"""The tables of all the blocks of a function, where those of its voted subsystems grow during a search.

Every column is a sum over the blocks. So a design is at least a subsystem's point plus the least of each other block,
and a subsystem needs no option for which even that is refused.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.domain.deadline import Deadline
from sispipe.search import time_shares
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.stage_options.option_table import OptionTable, Picks
from sispipe.search.stage_options.subsystems.combination_front import SubsystemLimits
from sispipe.search.stage_options.tabulation import OptionTables
from sispipe.search.tolerances import BOUND_MARGIN

Admits = Callable[[Floats], Mask]  # by row: whether a design at or above that point could be of use
LeastTotal = Callable[[Sequence[Floats]], Floats | None]  # from the points by block: no design of use is lower

_FEW_COMBINATIONS = 1_000_000


class BlockTables:
    def __init__(
        self, option_tables: OptionTables, ranks: int, deadline: Deadline, lone: Sequence[OptionTable] | None = None
    ) -> None:
        """The tables hold enough for the best `ranks` designs, but that of a subsystem starts as a sample.

        A caller may bring the tables of the `lone` decisions.
        """
        self._ranks, self._risk_floor = ranks, option_tables.requirements.risk_floor
        blocks, self._subsystems = option_tables.structure.subsystems, {}
        for done, block in enumerate(blocks):
            share = deadline.share(time_shares.SUBSYSTEM_SAMPLES / (len(blocks) - done))
            self._subsystems[len(option_tables.structure.lone_decisions) + done] = option_tables.subsystem(block, share)
        # By block. A pick stays valid, as the tables only gain rows.
        lone = option_tables.build(ranks, deadline) if lone is None else lone
        self.tables = [*lone, *(one.table() for one in self._subsystems.values())]

    @property
    def combinations(self) -> int:
        """A complete listing may have to look at so many combinations."""
        return sum(subsystem.combinations for subsystem in self._subsystems.values())

    def explore(self, designs: Sequence[Picks], admits: Admits, deadline: Deadline) -> bool:
        """Add options near those of the designs, and return whether there were any."""
        sizes = list(map(len, self.tables))
        for block, subsystem in self._subsystems.items():
            if limits := self._limits_for(block, admits):
                subsystem.explore(np.unique([picks[block] for picks in designs]), limits, deadline)
                self.tables[block] = subsystem.table()
        return sizes != list(map(len, self.tables))

    def complete(self, admits: Admits, least_total: LeastTotal, deadline: Deadline) -> bool:
        """Add every option that an admitted design may need, and return whether all tables are then complete."""
        for block, subsystem in sorted(self._subsystems.items(), key=lambda item: item[1].combinations):
            is_large = subsystem.combinations > _FEW_COMBINATIONS or not subsystem.has_complete_members
            least_rest = self._least_rest(block, least_total) if is_large else np.zeros(len(subsystem.least))
            if least_rest is not None and (limits := self._limits_for(block, admits, least_rest)):
                self.tables[block] = subsystem.table(complete=subsystem.complete(limits, deadline))
            else:
                self.tables[block] = replace(self.tables[block], complete=True)
            if not all(table.complete for at, table in enumerate(self.tables) if at not in self._subsystems):
                subsystem.missing = subsystem.least[None]  # an option that another table lacks may leave it more
        return all(table.complete for table in self.tables)

    def _least_rest(self, block: int, least_total: LeastTotal) -> Floats | None:
        """Return, by column, the least that the other blocks take together, if they leave this one anything."""
        points = [
            self._least(at)[None] if at in self._subsystems and not table.complete else table.points
            for at, table in enumerate(self.tables)
        ]
        least = self._subsystems[block].least
        points[block] = least[None]
        total = least_total(points)
        return None if total is None else total - least

    def _limits_for(self, block: int, admits: Admits, least_rest: Floats | float = 0.0) -> SubsystemLimits | None:
        """Return what the other blocks leave to this subsystem, or None if they leave nothing."""
        least = [self._least(index) for index in range(len(self.tables))]
        total, most_risk = np.sum(least, axis=0), 0.0
        rest = np.zeros(len(total))
        for other, table in enumerate(self.tables):
            if other == block:
                continue
            if other in self._subsystems and not table.complete:
                rest, most_risk = rest + least[other], np.inf
                continue
            points = table.points[admits((table.points + np.maximum(total - least[other], 0)) * (1 - BOUND_MARGIN))]
            if not len(points):
                return None
            rest, most_risk = rest + points.min(axis=0), most_risk + points[:, RISK_COLUMN].max()
        rest = np.maximum(rest, least_rest)
        return SubsystemLimits(
            self._ranks,
            lambda lower_bounds: admits((lower_bounds + rest) * (1 - BOUND_MARGIN)),
            risk_floor=max(self._risk_floor * (1 + BOUND_MARGIN) - rest[RISK_COLUMN], 0.0),
            least_risk=max(self._risk_floor * (1 - BOUND_MARGIN) - most_risk, 0.0),
        )

    def _least(self, block: int) -> Floats:
        table = self.tables[block]
        if block in self._subsystems and not table.complete:
            return self._subsystems[block].least
        return table.points.min(axis=0) if len(table) else np.zeros(table.points.shape[1])
