"""A voted subsystem as one block of a series. Its figures are no sums, so its stages' options are judged together."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache, reduce
from typing import Any, TypeVar

import numpy as np

from sispipe.analysis.batch import ByRow, Floats, Indices, Mask, StageBatch
from sispipe.analysis.models.tested.exposure import Upkeep
from sispipe.analysis.stage_model import StageFigures
from sispipe.analysis.structures.subsystem import VotedSubsystem
from sispipe.domain.target import LIFECYCLE_COST
from sispipe.search.space.decisions import Decision

Item = TypeVar("Item")

_MAX_BATCH_CELLS = 1_000_000
_CURVES_FOR_PFH = 5
_MOST_REMEMBERED_UPKEEPS = 50_000


@dataclass(frozen=True)
class MemberOptions(ByRow):
    """These options of a member, which is a decision within a voted subsystem, hold all that the vote needs of them."""

    figures: StageFigures
    fault_tolerance: Indices  # the stage's own
    tolerance_needed: Floats  # the subsystem's, to allow the SIL; infinite if none would do, or if not on offer

    @classmethod
    def of(cls, decision: Decision, batch: StageBatch, sil: int) -> "MemberOptions":
        needed = np.where(decision.is_on_offer(batch), decision.tolerance_needed(batch, sil), np.inf)
        return cls(decision.model.figures(batch), decision.model.integrity.fault_tolerance(batch), needed)

    @classmethod
    def joined(cls, parts: Sequence["MemberOptions"]) -> "MemberOptions":
        return _joined(parts)

    def own_values(self) -> dict[str, Floats]:
        """Return the figures with a lifecycle cost that leaves out the trips, as the subsystem has its own."""
        values, voter = dict(self.figures.values), self.figures.voter
        if voter is not None and voter.running_cost is not None:
            values[LIFECYCLE_COST] = voter.running_cost
        return values


class VotedBlock:
    """Its methods take options by member. Each member has the same number of rows, and a row is one combination."""

    def __init__(self, voted: VotedSubsystem, decisions: Sequence[Decision], *, needs_pfh: bool) -> None:
        self.voted = voted
        self.members = [decision for decision in decisions if decision.subsystem == voted.subsystem]
        member_of = {name: member for member, decision in enumerate(self.members) for name in decision.names}
        self.member_by_stage = [member_of[name] for name in voted.subsystem.stages]  # twins are one member
        self.instants = 1 if voted.grid is None else len(voted.grid.hours)
        self.cells_per_option = 20 + self.instants * (1 + _CURVES_FOR_PFH * needs_pfh)
        stages = len(self.member_by_stage)
        curves = stages + 2**stages * voted.has_dangerous_shocks  # a shock may leave any set of the stages down
        self.rows_per_batch = max(1, _MAX_BATCH_CELLS // (self.cells_per_option * curves))
        self.least_exposures = lru_cache(_MOST_REMEMBERED_UPKEEPS)(self._least_exposures)

    def figures(self, members: Sequence[StageFigures]) -> dict[str, Floats]:
        return self.voted.figures(self.by_stage(members))

    def allows(self, fault_tolerances: Sequence[Indices], tolerances_needed: Sequence[Floats]) -> Mask:
        """Return, by row, whether the whole has the fault tolerance that each member needs for the SIL."""
        return self.voted.fault_tolerance(self.by_stage(fault_tolerances)) >= reduce(np.maximum, tolerances_needed)

    def by_stage(self, by_member: Sequence[Item]) -> list[Item]:
        return [by_member[member] for member in self.member_by_stage]

    def _least_exposures(self, stages: tuple[tuple[float, ...], ...], has_constants: bool) -> Floats:
        """Return the mean and peak of the least exposure of a shock that defeats the vote, by the test that finds it.

        `stages` holds the row of each one's Upkeep. With uneven intervals such a shock strikes all the stages. With
        even ones it may spare some, but then lasts until the first is mended.
        """
        voted, upkeeps = self.voted, [Upkeep.of_row(*row) for row in stages]
        assert voted.exposures is not None and voted.grid is not None
        intervals = {upkeep.schedule.proof_hours for upkeep in upkeeps}
        mended = voted.vote if len(intervals) > 1 else 1
        by_test = []
        for coverages in ((0.0, 0.0), (0.0, 1.0), (1.0, 1.0)):
            hours = np.sort([voted.exposures.undetected(upkeep, *coverages) for upkeep in upkeeps], axis=0)[mended - 1]
            if has_constants:  # some of the shock may stay a constant, which is as if its exposure were half of T1
                hours = np.minimum(hours, min(intervals) / 2)
            by_test.append([hours @ voted.grid.weights, hours.max()])
        return np.array(by_test)


def _joined(parts: Sequence[Any]) -> Any:
    """Return the rows of like records one after another, through all the records and mappings that they hold."""
    first = parts[0]
    if first is None:
        return None
    if isinstance(first, np.ndarray):
        return np.concatenate(parts)
    if isinstance(first, dict):
        return {key: _joined([part[key] for part in parts]) for key in first}
    return type(first)(*(_joined([getattr(part, field.name) for part in parts]) for field in fields(first)))
