"""Which options of a choice are worth a place in the plant's program.

An option is left out only if `ranks` others are as good for every function that uses it and for the plant's totals.
With one rank more than there are rejected designs of a stage, one of those others is in no rejected design.

The stages that subsystems tie together are combined in every way if that is affordable. Otherwise their table starts as
a sample, and is completed up to a cutoff on the objective, which deepening.py raises as far as it needs.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, islice

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.domain.target import PFD
from sispipe.search import time_shares
from sispipe.search.dominance import non_dominated
from sispipe.search.plant.options.choices import Choice, UseKey
from sispipe.search.plant.options.lone_stages import Fronts, LoneStage
from sispipe.search.plant.options.uses import Combinations, Use
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.combination_front import SubsystemLimits
from sispipe.search.stage_options.subsystems.combinations import SubsystemOptions
from sispipe.search.stage_options.subsystems.member_tables import MemberLister, irreplaceable_rows
from sispipe.search.stage_options.tabulation import OptionTables

_FEW_COMBINATIONS = 4_000  # so many are listed even after the deadline
_MAX_COMBINATIONS = 400_000  # that are all evaluated
_MAX_EVALUATED_AT_FIRST, _MAX_BOUNDED_AT_FIRST = 40_000, 2_000_000  # with more, a cutoff is likely to save time
_COMBINATIONS_PER_SECOND = 20_000  # a cautious rate, for one use


class Cutoff:
    """A cutoff admits the totals whose objective is within it, and remembers the least that it has refused."""

    def __init__(self, highest: float) -> None:
        self._highest, self._least_refused = highest, math.inf

    def admits(self, totals: Floats) -> Mask:
        admitted = totals[:, 0] <= self._highest
        self._least_refused = min(self._least_refused, totals[~admitted, 0].min(initial=math.inf))
        return admitted

    def least_missing(self, least: Floats, missing: Floats) -> Floats | None:
        """Return the least totals of any option that is left out: refused, or admitted but bounded by `missing`."""
        objective = min(self._least_refused, missing[:, 0].min(initial=math.inf))
        return None if math.isinf(objective) else np.append(max(objective, least[0]), least[1:])


@dataclass(frozen=True)
class Member:
    """A member is a stage that a voted subsystem ties to others."""

    stage: str
    use: Use  # in a subsystem
    lister: MemberLister
    ranks: int | None  # options replace each other only in a stage that is always used alike

    @property
    def least(self) -> Floats:
        return self.use.totals_of(self.lister.least)

    def extend(self, cutoff: Cutoff, others: Floats, deadline: Deadline) -> Floats:
        """List as far as the cutoff allows beside the other stages' totals. Return bounds on what is left out."""
        totals_of = self.use.totals_of
        missing = self.lister.extend(lambda amounts: cutoff.admits(totals_of(amounts) + others), deadline)
        return totals_of(missing) + others

    def useful_rows(self, deadline: Deadline) -> Indices:
        table, use = self.lister.table, self.use
        return irreplaceable_rows(use.structure, use.voted_block, table, self.ranks or len(table), deadline)

    def totals(self, rows: Indices) -> Floats:
        return self.use.totals_of(self.lister.table.amounts[rows])

    def designs(self, rows: Indices) -> list[StageDesign]:
        return [self.lister.table.stages(row)[self.stage] for row in rows.tolist()]


class ChoiceLister:
    def __init__(
        self,
        choice: Choice,
        uses: Mapping[UseKey, Use],
        ranks: int,
        budgets: Mapping[str, float],
        fronts: Fronts,
        *,
        for_all: bool,
    ) -> None:
        """Without `for_all`, the options that some or all of the choice's functions forbid are listed too."""
        self.choice, self.uses, self._ranks, self._budgets = choice, uses, ranks, budgets
        self._fronts, self._for_all = fronts, for_all
        self._members: list[Member] = []

    @property
    def cells(self) -> int:
        return sum(len(one.lister.table) * one.use.voted_block.cells_per_option for one in self._members)

    def combinations(self, highest: float | None, deadline: Deadline) -> Combinations:
        """Return all that are needed up to the `highest` objective. Without one, return all if few, or a sample."""
        stages = self.choice.stages
        if all(isinstance(block, str) for block in self.choice.blocks):
            return self._alone(stages[0], deadline)
        if not self._members:
            share = time_shares.CHOICE_MEMBER
            self._members = [self._member(stage, deadline.share(share), may_prune=True) for stage in stages]
        count = math.inf
        if all(member.lister.is_complete for member in self._members):
            rows = [member.useful_rows(deadline) for member in self._members]
            count = math.prod(map(len, rows))
            if count <= _FEW_COMBINATIONS:
                by_member = zip(self._members, rows, strict=True)
                return Combinations.of_all([member.designs(own) for member, own in by_member])
        if self._strictest(list(self.uses)):  # all its functions use it alike
            return self._by_front(math.inf if count <= _MAX_BOUNDED_AT_FIRST else highest, deadline)
        if count <= min(_MAX_EVALUATED_AT_FIRST, self._most_combinations(deadline)):
            highest = math.inf
        product = None if highest is None else self._product(Cutoff(highest), deadline)
        return product or self._sample(deadline)

    def every_combination(self) -> Combinations | None:
        """Return every combination, the dominated ones too, unless they are too many."""
        designs = []
        for stage in self.choice.stages:
            use = self.uses[self.choice.use_keys_of(stage)[0]]
            decision = use.decision(stage)
            is_huge = decision.stage.mix and decision.max_multisets > _MAX_COMBINATIONS
            if is_huge or decision.is_cut_short(decision.max_units):
                return None
            if len(own := list(islice(decision.designs(), _FEW_COMBINATIONS + 1))) > _FEW_COMBINATIONS:
                return None
            offered = (
                compress(rows, decision.is_on_offer(batch)) for rows, batch in use.structure.batches(decision, own)
            )
            designs.append([own[row] for rows in offered for row in rows])
        return Combinations.of_all(designs) if math.prod(map(len, designs)) <= _FEW_COMBINATIONS else None

    def varying(
        self, stage: str, designs: Mapping[str, StageDesign], highest: float, deadline: Deadline
    ) -> Combinations:
        """List one stage of a subsystem up to the `highest` objective, with the others as in `designs`."""
        stages, member, cutoff = self.choice.stages, self._member(stage, deadline, may_prune=False), Cutoff(highest)
        given = Combinations.of_all([[designs[name]] for name in stages])
        own_totals = {at: own for use in self.uses.values() for at, own in use.evaluate(given).own_totals.items()}
        others = np.sum([own[0] for place, own in own_totals.items() if stages[place] != stage], axis=0)
        member.extend(cutoff, others, deadline)
        rows = member.useful_rows(deadline)
        varied = member.designs(rows[cutoff.admits(member.totals(rows) + others)])
        return Combinations.of_all([varied if name == stage else [designs[name]] for name in stages])

    def _strictest(self, use_keys: Sequence[UseKey]) -> Use | None:
        """Return the use that speaks for all of these, if they differ only in their SILs and their limits."""
        kinds = {(one.block, one.needs_pfh, one.route, one.demand) for one in use_keys}
        if len(kinds) > 1 or not (self._for_all or len({use_key.sil for use_key in use_keys}) == 1):
            return None
        return self.uses[max(use_keys, key=lambda one: one.sil)]

    def _requirements(self, stage: str, sil: int) -> Requirements:
        has_route = any(use_key.route != "none" for use_key in self.choice.use_keys_of(stage))
        return Requirements(sil, has_route, ceilings=self._budgets, for_proof=True)

    def _alone(self, stage: str, deadline: Deadline) -> Combinations:
        uses = [self.uses[use_key] for use_key in self.choice.use_keys_of(stage)]
        requirements = self._requirements(stage, max(use.key.sil for use in uses) * self._for_all)
        return LoneStage(stage, uses, requirements, self._ranks, self._for_all, self._fronts).options(deadline)

    def _member(self, stage: str, deadline: Deadline, *, may_prune: bool) -> Member:
        use_keys = self.choice.use_keys_of(stage)
        strictest = self._strictest(use_keys) if may_prune else None
        voted = (self.uses[use_key] for use_key in use_keys if self.choice.blocks[use_key.block] != stage)
        use = strictest or max(voted, key=lambda one: one.key.sil)
        requirements = self._requirements(stage, use.key.sil if strictest or self._for_all else 0)
        lister = OptionTables(use.structure, requirements).member_lister(use.voted_block, use.decision(stage), deadline)
        return Member(stage, use, lister, self._ranks if strictest else None)

    @property
    def _least(self) -> Floats:
        return np.sum([member.least for member in self._members], axis=0)

    def _most_combinations(self, deadline: Deadline) -> float:
        return min(_MAX_COMBINATIONS, deadline.seconds_left * _COMBINATIONS_PER_SECOND / len(self.uses))

    def _product(self, cutoff: Cutoff, deadline: Deadline) -> Combinations | None:
        """Return every combination within the cutoff, or None if they are too many."""
        members, least, share = self._members, self._least, time_shares.CHOICE_MEMBER
        missing = [member.extend(cutoff, least - member.least, deadline.share(share)) for member in members]
        picks, totals = np.zeros((1, 0), dtype=np.intp), least[None]
        for member in members:
            rows, parts = member.useful_rows(deadline), []
            added = member.totals(rows) - member.least
            step = max(_MAX_COMBINATIONS // max(len(rows), 1), 1)
            for start in range(0, len(picks), step):
                sums = (totals[start : start + step, None] + added).reshape(-1, len(least))
                parts.append(np.flatnonzero(cutoff.admits(sums)) + start * len(rows))
                if sum(map(len, parts)) > self._most_combinations(deadline):
                    return None
            parents, chosen = np.divmod(np.concatenate([np.zeros(0, dtype=np.intp), *parts]), max(len(rows), 1))
            picks, totals = np.column_stack([picks[parents], rows[chosen]]), totals[parents] + added[chosen]
        return self._of_rows(picks, cutoff.least_missing(least, np.concatenate(missing)))

    def _sample(self, deadline: Deadline) -> Combinations:
        """Combine some options, from the cheapest to the safest, that would be good if each stage stood alone."""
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
        use, listers = self._members[0].use, {member.stage: member.lister for member in self._members}
        in_order = [listers[one.names[0]] for one in use.voted_block.members]
        return SubsystemOptions(use.structure, use.voted_block, in_order)

    def _by_front(self, highest: float | None, deadline: Deadline) -> Combinations:
        """List one subsystem that all its functions use alike, by the bounds of stage_options/subsystems."""
        use, subsystem, cutoff = self._members[0].use, self._subsystem, Cutoff(math.inf if highest is None else highest)
        if not len(subsystem.points):
            seconds = deadline.seconds_left * time_shares.CHOICE_SUBSYSTEM_SAMPLE
            subsystem.sample(0.0, Deadline(max(seconds, time_shares.SUBSYSTEM_SAMPLE_SECONDS)))
        if highest is not None:
            limits = SubsystemLimits(self._ranks, lambda points: cutoff.admits(use.totals_of(points)))
            subsystem.complete(limits, deadline)
        places = [[one.names[0] for one in use.voted_block.members].index(stage) for stage in self.choice.stages]
        picks = subsystem.picks[non_dominated(subsystem.points, self._ranks)][:, places]
        return self._of_rows(picks, cutoff.least_missing(self._least, use.totals_of(subsystem.missing)))

    def _of_rows(self, picks: Indices, missing: Floats | None) -> Combinations:
        by_member = [np.unique(rows, return_inverse=True) for rows in picks.T]
        designs = [member.designs(rows) for member, (rows, _) in zip(self._members, by_member, strict=True)]
        return Combinations(designs, np.column_stack([places for _, places in by_member]), missing)
