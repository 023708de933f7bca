"""What each block adds to given designs. Heuristics meet the same options again and again, so they are remembered."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.space.decisions import Decision
from sispipe.search.space.points import Contribution
from sispipe.search.space.structures import Structure
from sispipe.search.space.voted_block import MemberOptions, VotedBlock

_MAX_CACHED_CELLS = 2_000_000
_MAX_CACHED_MEMBER_CELLS = 10_000_000


class Contributions:
    def __init__(self, structure: Structure, sil: int) -> None:
        """`sil` is what the route and the systematic capability must allow."""
        self._structure, self._sil = structure, sil
        # By the block's index and its option: the point, the chances of being down, and whether it is allowed.
        self._known: dict[tuple[int, Hashable], tuple[Floats, Floats, bool]] = {}
        self._known_members: dict[tuple[str, StageDesign], MemberOptions] = {}

    def of(self, designs: Sequence[Design], deadline: Deadline) -> Iterator[tuple[Contribution, Mask]]:
        """Return, by block, its contribution to each design, and whether that option is on offer and allows the SIL."""
        options: Sequence[Hashable]
        for index, block in enumerate(self._structure.blocks):
            deadline.check()
            if len(self._known) * (20 + self._structure.instants) > _MAX_CACHED_CELLS:
                self._known.clear()
            if isinstance(block, Decision):
                options = stages = [design.stages[block.names[0]] for design in designs]
                self._add_stages(index, block, [one for one in stages if (index, one) not in self._known], deadline)
            else:
                names = [member.names[0] for member in block.members]
                options = combinations = [tuple(design.stages[name] for name in names) for design in designs]
                unknown = [one for one in dict.fromkeys(combinations) if (index, one) not in self._known]
                self._add_combinations(index, block, unknown, deadline)
            points, down, allowed = zip(*(self._known[index, option] for option in options), strict=True)
            yield Contribution(np.array(points), np.array(down)), np.array(allowed)

    def _add_stages(self, index: int, decision: Decision, options: list[StageDesign], deadline: Deadline) -> None:
        for chunk, batch in self._batches(decision, options, deadline):
            allowed = decision.allows(batch, self._sil) & decision.is_on_offer(batch)
            self._remember(index, chunk, self._structure.contribution(decision, batch), allowed)

    def _add_combinations(
        self, index: int, block: VotedBlock, combinations: list[tuple[StageDesign, ...]], deadline: Deadline
    ) -> None:
        for start in range(0, len(combinations), block.rows_per_batch):
            deadline.check()
            if len(self._known_members) * block.cells_per_option > _MAX_CACHED_MEMBER_CELLS:
                self._known_members.clear()
            chunk = combinations[start : start + block.rows_per_batch]
            by_member = zip(block.members, zip(*chunk, strict=True), strict=True)
            members = [self._member_options(decision, options, deadline) for decision, options in by_member]
            points = self._structure.points_of(block.figures([member.figures for member in members]))
            allowed = block.allows([one.fault_tolerance for one in members], [one.tolerance_needed for one in members])
            self._remember(index, chunk, Contribution(points, points[:, :0]), allowed)

    def _member_options(self, decision: Decision, options: Sequence[StageDesign], deadline: Deadline) -> MemberOptions:
        name, known = decision.names[0], self._known_members
        for chunk, batch in self._batches(decision, (one for one in options if (name, one) not in known), deadline):
            evaluated = MemberOptions.of(decision, batch, self._sil)
            known.update(((name, option), evaluated[row : row + 1]) for row, option in enumerate(chunk))
        return MemberOptions.joined([known[name, option] for option in options])

    def _remember(self, index: int, options: Sequence[Hashable], contribution: Contribution, allowed: Mask) -> None:
        rows = zip(contribution.points, contribution.down, allowed, strict=True)
        self._known.update(((index, option), row) for option, row in zip(options, rows, strict=True))

    def _batches(
        self, decision: Decision, options: Iterable[StageDesign], deadline: Deadline
    ) -> Iterator[tuple[list[StageDesign], StageBatch]]:
        distinct = list(dict.fromkeys(options))
        for rows, batch in self._structure.batches(decision, distinct):
            deadline.check()
            yield [distinct[row] for row in rows], batch
