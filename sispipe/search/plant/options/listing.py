"""Which options of a choice are worth a place in the plant's program.

An option is left out only if `ranks` others are as good for every function that uses it and for the plant's totals.
With one rank more than there are rejected designs of a stage, one of those others is in no rejected design.

The stages that subsystems tie together are combined in every way if that is affordable. Otherwise their table starts as
a sample, and is completed up to a cap on the objective, which the search raises as far as it needs (widening.py).
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.domain.target import PFD
from sispipe.search import time_shares
from sispipe.search.dominance import non_dominated
from sispipe.search.plant.options.choices import Choice, Role
from sispipe.search.plant.options.figures import Combinations, Use
from sispipe.search.plant.options.lone import LoneStages
from sispipe.search.plant.options.members import Cap, Member
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.frontier import Allowance
from sispipe.search.stage_options.subsystems.options import SubsystemOptions
from sispipe.search.stage_options.tabulation import OptionTables

_FEW_COMBINATIONS = 4_000  # so many are listed even after the deadline
_MAX_COMBINATIONS = 400_000  # that are all evaluated
_MAX_EVALUATED_AT_FIRST, _MAX_BOUNDED_AT_FIRST = 40_000, 2_000_000  # with more, a cap is likely to save time
_COMBINATIONS_PER_SECOND = 20_000  # a cautious rate, for one role


class Listing:
    def __init__(
        self,
        choice: Choice,
        uses: Mapping[Role, Use],
        ranks: int,
        budgets: Mapping[str, float],
        lone: LoneStages,
        *,
        for_all: bool,
    ) -> None:
        """Without `for_all`, the options that some or all of the choice's functions forbid are listed too."""
        self.choice, self.uses, self._ranks, self._budgets = choice, uses, ranks, budgets
        self._lone, self._for_all = lone, for_all
        self._members: list[Member] = []

    @property
    def cells(self) -> int:
        """The memory that it holds for a later call."""
        return sum(len(one.listing.table) * one.use.voted_block.cells_per_option for one in self._members)

    def combinations(self, highest: float | None, deadline: Deadline) -> Combinations:
        """All that are needed up to the `highest` objective. Without it: all if they are few, or else a sample."""
        stages = self.choice.stages
        if all(isinstance(block, str) for block in self.choice.blocks):
            return self._alone(stages[0], deadline)
        if not self._members:
            share = time_shares.CHOICE_MEMBER
            self._members = [self._member(stage, deadline.share(share), may_prune=True) for stage in stages]
        count = math.inf
        if all(member.listing.is_complete for member in self._members):
            rows = [member.useful_rows(deadline) for member in self._members]
            count = math.prod(map(len, rows))
            if count <= _FEW_COMBINATIONS:
                return Combinations.of_all(
                    [member.designs(own) for member, own in zip(self._members, rows, strict=True)]
                )
        if self._strictest(list(self.uses)):
            return self._frontier(math.inf if count <= _MAX_BOUNDED_AT_FIRST else highest, deadline)
        highest = math.inf if count <= min(_MAX_EVALUATED_AT_FIRST, self._most_combinations(deadline)) else highest
        return (highest is not None and self._product(Cap(highest), deadline)) or self._sample(deadline)

    def varying(
        self, stage: str, designs: Mapping[str, StageDesign], highest: float, deadline: Deadline
    ) -> Combinations:
        """The options of one stage of a subsystem up to the `highest` objective, with the others as in `designs`."""
        stages, member, cap = self.choice.stages, self._member(stage, deadline, may_prune=False), Cap(highest)
        given = Combinations.of_all([[designs[name]] for name in stages])
        own_totals = {at: own for use in self.uses.values() for at, own in use.evaluate(given).own_totals.items()}
        others = np.sum([own[0] for place, own in own_totals.items() if stages[place] != stage], axis=0)
        member.extend(cap, others, deadline)
        rows = member.useful_rows(deadline)
        varied = member.designs(rows[cap.admits(member.totals(rows) + others)])
        return Combinations.of_all([varied if name == stage else [designs[name]] for name in stages])

    def _strictest(self, roles: Sequence[Role]) -> Use | None:
        """The use that speaks for all of these, if they differ only in their SILs and their limits."""
        kinds = {(role.block, role.view.needs_pfh, role.view.route, role.view.demand) for role in roles}
        if len(kinds) > 1 or not (self._for_all or len({role.view.sil for role in roles}) == 1):
            return None
        return self.uses[max(roles, key=lambda role: role.view.sil)]

    def _requirements(self, stage: str, sil: int) -> Requirements:
        has_route = any(role.view.route != "none" for role in self.choice.roles_of(stage))
        return Requirements(sil, has_route, ceilings=self._budgets, for_proof=True)

    def _alone(self, stage: str, deadline: Deadline) -> Combinations:
        uses = [self.uses[role] for role in self.choice.roles_of(stage)]
        requirements = self._requirements(stage, max(use.view.sil for use in uses) * self._for_all)
        return self._lone.options(stage, uses, requirements, self._ranks, deadline, for_all=self._for_all)

    def _member(self, stage: str, deadline: Deadline, *, may_prune: bool) -> Member:
        roles = self.choice.roles_of(stage)
        strictest = self._strictest(roles) if may_prune else None
        voted = (self.uses[role] for role in roles if self.choice.blocks[role.block] != stage)
        use = strictest or max(voted, key=lambda one: one.view.sil)
        requirements = self._requirements(stage, use.view.sil if strictest or self._for_all else 0)
        listing = OptionTables(use.structure, requirements).member(use.voted_block, use.decision(stage), deadline)
        return Member(stage, use, listing, self._ranks if strictest else None)

    @property
    def _least(self) -> Floats:
        return np.sum([member.least for member in self._members], axis=0)

    def _most_combinations(self, deadline: Deadline) -> float:
        return min(_MAX_COMBINATIONS, deadline.seconds_left * _COMBINATIONS_PER_SECOND / len(self.uses))

    def _product(self, cap: Cap, deadline: Deadline) -> Combinations | None:
        """Every combination within the cap. None if they are too many."""
        members, least, share = self._members, self._least, time_shares.CHOICE_MEMBER
        missing = [member.extend(cap, least - member.least, deadline.share(share)) for member in members]
        picks, totals = np.zeros((1, 0), dtype=np.intp), least[None]
        for member in members:
            rows, parts = member.useful_rows(deadline), []
            added = member.totals(rows) - member.least
            step = max(_MAX_COMBINATIONS // max(len(rows), 1), 1)
            for start in range(0, len(picks), step):
                sums = (totals[start : start + step, None] + added).reshape(-1, len(least))
                parts.append(np.flatnonzero(cap.admits(sums)) + start * len(rows))
                if sum(map(len, parts)) > self._most_combinations(deadline):
                    return None
            parents, chosen = np.divmod(np.concatenate([np.zeros(0, dtype=np.intp), *parts]), max(len(rows), 1))
            picks, totals = np.column_stack([picks[parents], rows[chosen]]), totals[parents] + added[chosen]
        return self._of_rows(picks, cap.unlisted(least, np.concatenate(missing)))

    def _sample(self, deadline: Deadline) -> Combinations:
        """From the cheapest to the safest of the options that would be good if each stage stood alone."""
        most = _FEW_COMBINATIONS * (1 if deadline.seconds_left < 5 else 10)
        each, by_stage = max(2, int(most ** (1 / len(self._members)))), []
        for member in self._members:
            (designs,) = self._alone(member.stage, deadline.share(time_shares.CHOICE_MEMBER_SAMPLE)).designs
            model = member.use.decision(member.stage).model
            pfd = [model.evaluated(design).value(PFD) or 0.0 for design in designs]
            spread = np.unique(np.linspace(0, len(designs) - 1, min(each, len(designs))).astype(int))
            by_stage.append([designs[row] for row in np.argsort(pfd, kind="stable")[spread]])
        return Combinations.of_all(by_stage, self._least)

    @cached_property
    def _subsystem(self) -> SubsystemOptions:
        use, listings = self._members[0].use, {member.stage: member.listing for member in self._members}
        return SubsystemOptions(
            use.structure, use.voted_block, [listings[one.names[0]] for one in use.voted_block.members]
        )

    def _frontier(self, highest: float | None, deadline: Deadline) -> Combinations:
        """Of one subsystem that is always used alike, by the bounds of stage_options/subsystems."""
        use, subsystem, cap = self._members[0].use, self._subsystem, Cap(math.inf if highest is None else highest)
        if not len(subsystem.points):
            seconds = deadline.seconds_left * time_shares.CHOICE_SUBSYSTEM_SAMPLE
            subsystem.sample(0.0, Deadline(max(seconds, time_shares.SUBSYSTEM_SAMPLE_SECONDS)))
        if highest is not None:
            subsystem.complete(Allowance(self._ranks, lambda points: cap.admits(use.totals_of(points))), deadline)
        places = [[one.names[0] for one in use.voted_block.members].index(stage) for stage in self.choice.stages]
        picks = subsystem.picks[non_dominated(subsystem.points, self._ranks)][:, places]
        return self._of_rows(picks, cap.unlisted(self._least, use.totals_of(subsystem.missing)))

    def _of_rows(self, picks: Indices, unlisted: Floats | None) -> Combinations:
        """`picks` holds a row of each member's table."""
        by_member = [np.unique(rows, return_inverse=True) for rows in picks.T]
        designs = [member.designs(rows) for member, (rows, _) in zip(self._members, by_member, strict=True)]
        return Combinations(designs, np.column_stack([places for _, places in by_member]), unlisted)
