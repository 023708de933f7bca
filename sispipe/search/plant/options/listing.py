"""Which options of a choice are worth a place in the plant's program.

An option is left out only if `ranks` others are as good for every function that uses it and for the plant's totals.
With one rank more than there are rejected designs of a stage, one of those others is in no rejected design.

The stages of a choice are combined in every way if that is affordable. Otherwise a subsystem that is always used alike
is listed by the bounds of stage_options/subsystems, and any other choice is sampled, which costs the proof.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.domain.target import PFD
from sispipe.search.dominance import non_dominated, rounded
from sispipe.search.plant.options.choices import Choice, Role
from sispipe.search.plant.options.figures import Combinations, Use
from sispipe.search.stage_options.batches import StagesByNumber, batches_of
from sispipe.search.stage_options.multisets import MultisetLister, Multisets
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.frontier import Allowance
from sispipe.search.stage_options.subsystems.members import irreplaceable_rows, member_table
from sispipe.search.stage_options.tabulation import OptionTables

Designs = tuple[list[StageDesign], bool]  # of one stage, and whether none that might be needed is missing

_MAX_OPTIONS_OF_STAGE = 400_000
_MAX_OPTIONS_OF_MEMBER = 20_000
_FEW_MULTISETS = 1_000  # so many are listed even after the deadline
_FEW_COMBINATIONS = 4_000  # likewise
_MAX_COMBINATIONS = 400_000
_COMBINATIONS_PER_SECOND = 20_000  # a cautious rate, for one role


class Listing:
    def __init__(
        self, choice: Choice, uses: Mapping[Role, Use], ranks: int, budgets: Mapping[str, float], *, for_all: bool
    ) -> None:
        """Without `for_all`, the options that some or all of the choice's functions forbid are listed too."""
        self._choice, self._uses, self._ranks, self._budgets, self._for_all = choice, uses, ranks, budgets, for_all

    def combinations(self, deadline: Deadline) -> Combinations:
        if all(isinstance(block, str) for block in self._choice.blocks):
            return _product([self._of_lone_stage(self._choice.stages[0], deadline)])
        members = [self._of_member(stage, deadline.share(0.2), may_prune=True) for stage in self._choice.stages]
        count = math.prod(len(designs) for designs, _ in members)
        if count <= _FEW_COMBINATIONS:
            return _product(members)
        if use := self._strictest(list(self._uses)):
            return self._frontier(use, deadline)
        is_affordable = count * len(self._uses) <= deadline.seconds_left * _COMBINATIONS_PER_SECOND
        if count <= _MAX_COMBINATIONS and is_affordable:
            return _product(members)
        most = _FEW_COMBINATIONS * (1 if deadline.seconds_left < 5 else 10)
        each = max(2, int(most ** (1 / len(members))))
        return _product([(self._sample(stage, each, deadline), False) for stage in self._choice.stages])

    def varying(self, stage: str, designs: Mapping[str, StageDesign], deadline: Deadline) -> Combinations:
        """Every option of one stage of a subsystem, with the others as in `designs`."""
        varied = self._of_member(stage, deadline, may_prune=False)
        return _product([varied if name == stage else ([designs[name]], True) for name in self._choice.stages])

    def _strictest(self, roles: Sequence[Role]) -> Use | None:
        """The use that speaks for all of these, if they differ only in their SILs and their limits."""
        kinds = {(role.block, role.view.needs_pfh, role.view.route, role.view.demand) for role in roles}
        if len(kinds) > 1 or not (self._for_all or len({role.view.sil for role in roles}) == 1):
            return None
        return self._uses[max(roles, key=lambda role: role.view.sil)]

    def _requirements(self, stage: str) -> Requirements:
        views = [role.view for role in self._choice.roles_of(stage)]
        sil = max(view.sil for view in views) if self._for_all else 0
        return Requirements(sil, any(view.route != "none" for view in views), ceilings=self._budgets)

    def _multisets(self, stage: str, most_options: int, deadline: Deadline) -> list[Multisets]:
        """If there are many, those of one type come first, as they are the answer should time run out."""
        # A stage under a vote is never judged by its reliability alone, so such a use is the one to go by.
        use = min((self._uses[role] for role in self._choice.roles_of(stage)), key=lambda one: one.block == stage)
        decision, requirements = use.decision(stage), self._requirements(stage)
        most = most_options // (len(decision.stage.votes) * max(len(decision.stage.proof_test_hours), 1))

        def listed(*, may_mix: bool) -> Multisets:
            lister = MultisetLister(use.structure, replace(requirements, may_mix=may_mix))
            return lister.multisets(decision, self._ranks, max(most, 50), deadline.share(0.5))

        if not decision.stage.mix or decision.max_multisets <= _FEW_MULTISETS:
            return [listed(may_mix=True)]
        if deadline.has_passed:
            return [replace(listed(may_mix=False), complete=False)]
        mixed = listed(may_mix=True)
        rows = np.count_nonzero(mixed.counts, axis=1) > 1
        return [listed(may_mix=False), replace(mixed, types=mixed.types[rows], counts=mixed.counts[rows])]

    def _of_lone_stage(self, stage: str, deadline: Deadline) -> Designs:
        uses = [self._uses[role] for role in self._choice.roles_of(stage)]
        lists = self._multisets(stage, _MAX_OPTIONS_OF_STAGE, deadline)
        batches, criteria, is_complete = [], [], all(multisets.complete for multisets in lists)
        for multisets, until in zip(lists, (NEVER, deadline), strict=False):
            for batch in batches_of(uses[0].structure, uses[0].decision(stage), multisets):
                if until.has_passed:
                    is_complete = False
                    break
                batches.append(batch)
                criteria.append(_criteria(stage, uses, batch))
        if not batches:
            return [], is_complete
        points, by_number = np.concatenate(criteria), StagesByNumber([stage], batches)
        is_forbidden = (points >= UNAFFORDABLE).any(axis=1) if self._for_all else points[:, 0] >= UNAFFORDABLE
        rows = np.flatnonzero(~is_forbidden)
        points = np.minimum(points[rows], UNAFFORDABLE)
        distinct = list({column.tobytes(): place for place, column in enumerate(points.T)}.values())
        rows = rows[non_dominated(points[:, distinct if len(distinct) > 1 else distinct * 2], self._ranks)]
        return [by_number(int(row))[stage] for row in rows], is_complete

    def _of_member(self, stage: str, deadline: Deadline, *, may_prune: bool) -> Designs:
        """Options replace each other only in a stage that is always used alike."""
        roles = self._choice.roles_of(stage)
        strictest, designs, is_complete = self._strictest(roles) if may_prune else None, [], True
        use = next(self._uses[role] for role in roles if self._choice.blocks[role.block] != stage)
        use, sil = strictest or use, strictest.view.sil if strictest else 0
        lists = self._multisets(stage, _MAX_OPTIONS_OF_MEMBER, deadline)
        for multisets, until in zip(lists, (NEVER, deadline), strict=False):
            table = member_table(use.structure, use.decision(stage), multisets, sil, until)
            ranks = self._ranks if strictest else len(table)
            rows = irreplaceable_rows(use.structure, use.voted_block, table, ranks, deadline)
            designs += [table.stages(int(row))[stage] for row in rows]
            is_complete &= table.complete
        return designs, is_complete

    def _sample(self, stage: str, count: int, deadline: Deadline) -> list[StageDesign]:
        """From the cheapest to the safest of the options that would be good if the stage stood alone."""
        designs, _ = self._of_lone_stage(stage, deadline.share(0.1))
        use = self._uses[self._choice.roles_of(stage)[0]]
        model = use.decision(stage).model
        pfd = [model.evaluated(design).value(PFD) or 0.0 for design in designs]
        spread = np.unique(np.linspace(0, len(designs) - 1, min(count, len(designs))).astype(int))
        return [designs[row] for row in np.argsort(pfd, kind="stable")[spread]]

    def _frontier(self, use: Use, deadline: Deadline) -> Combinations:
        structure, stages = use.structure, self._choice.stages
        requirements = replace(self._requirements(stages[0]), sil=use.view.sil)
        subsystem = OptionTables(structure, requirements).subsystem(
            use.voted_block, Deadline(max(deadline.seconds_left / 2, 0.2))
        )
        is_complete = subsystem.complete(Allowance(self._ranks), deadline)
        table = subsystem.table()
        options = [table.stages(int(row)) for row in np.flatnonzero(non_dominated(table.points, self._ranks))]
        designs = [list(dict.fromkeys(option[stage] for option in options)) for stage in stages]
        places = [{design: place for place, design in enumerate(own)} for own in designs]
        picks = [[own[option[stage]] for stage, own in zip(stages, places, strict=True)] for option in options]
        return Combinations(designs, np.array(picks, dtype=np.intp).reshape(-1, len(stages)), is_complete)


def _criteria(stage: str, uses: Sequence[Use], batch: StageBatch) -> Floats:
    """By option: the plant's totals, and for each use the risk and the limited figures."""
    columns: list[Floats] = []
    values_by = cache(lambda model: model.figures(batch).values)  # uses that differ in their SILs share a model
    for use in uses:
        decision = use.decision(stage)
        values = values_by(decision.model)
        columns = columns or [rounded(values[figure]) for figure in use.totalled]
        columns += [values[use.function.target.risk_figure], use.loads(values, decision.allows(batch, use.view.sil))]
    return np.column_stack(columns)


def _product(stages: Sequence[Designs]) -> Combinations:
    designs = [own for own, _ in stages]
    picks = np.indices([len(own) for own in designs]).reshape(len(designs), -1).T
    return Combinations(designs, picks, all(is_complete for _, is_complete in stages))
