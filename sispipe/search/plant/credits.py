"""What hazards ask of the functions that they credit, as constraints of a plant's program.

A condition on one function is a limit on its PFDavg. Where a cause credits several, it has a split: a free choice whose
options say how much each of the functions may be credited with. The splits cover every way to keep the condition by the
product of the credits, which is never more than the true chance of failing together. So the program is a relaxation,
and checked_search.py holds its solutions against the true frequencies.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.hazards import chance_of_failing
from sispipe.analysis.models.voting import hazard
from sispipe.domain.hazard import MAX_CREDITED_FUNCTIONS, Condition, Functions
from sispipe.domain.sil import MAX_SIL, least_credit
from sispipe.domain.system.function import SafetyFunction
from sispipe.search.dominance import non_dominated
from sispipe.search.plant.solvers.program import Constraint, Picks, Program
from sispipe.search.tolerances import BOUND_MARGIN, SAMPLING_ERROR

# By choice and block: its loads from no SIL upwards, infinite where an option does not allow that SIL.
LoadsBySil = Mapping[tuple[int, int], Sequence[Floats]]

_STEPS = {2: 64, 3: 20}  # of one function's credit, by the number of functions in the split
_BISECTIONS = 30
_LEAST_CREDITS = np.array([least_credit(sil) for sil in range(MAX_SIL + 1)])


def with_highest_credits(functions: Iterable[SafetyFunction], conditions: Iterable[Condition]) -> list[SafetyFunction]:
    """Add the conditions on one function to its target."""
    highest: dict[str, float] = {}
    for condition in (one for one in conditions if len(one.functions) == 1):
        (name,) = condition.functions
        highest[name] = min(highest.get(name, 1.0), condition.highest_credit)
    return [
        replace(one, target=replace(one.target, highest_credit=highest[one.name])) if one.name in highest else one
        for one in functions
    ]


@dataclass(frozen=True)
class Credit:
    """A credit says what each option of a function's choices means for the PFDavg that a hazard may count."""

    loads: Mapping[int, Floats]  # by choice and option: its part of the PFDavg, in a form that adds up
    sils: Mapping[int, Floats]  # the highest that the route and the systematic capability allow
    by_block: Mapping[tuple[int, int], Floats]  # the loads again, by choice and the place among its blocks
    adds_pfds: bool
    highest_pfd: float  # by the function's own target
    is_complete: bool  # False: options that are not listed may earn more

    @classmethod
    def of(cls, by_sil: LoadsBySil, highest_pfd: float, incomplete: Collection[int], *, adds_pfds: bool) -> "Credit":
        loads: dict[int, Floats] = {}
        sils: dict[int, Floats] = {}
        for (at, _), own in by_sil.items():
            loads[at] = loads.get(at, 0.0) + own[0]
            sils[at] = np.minimum(sils.get(at, MAX_SIL), MAX_SIL - np.isinf(own).sum(axis=0))
        by_block = {block: own[0] for block, own in by_sil.items()}
        return cls(loads, sils, by_block, adds_pfds, highest_pfd, is_complete=loads.keys().isdisjoint(incomplete))

    def load_of(self, pfd: Floats) -> Floats:
        return np.where(pfd >= 1, np.inf, pfd if self.adds_pfds else hazard(pfd)) * (1 + BOUND_MARGIN)

    def credit_of(self, load: Floats, sil: Floats) -> Floats:
        return np.clip(load if self.adds_pfds else -np.expm1(-load), _LEAST_CREDITS[sil.astype(int)], 1.0)

    @cached_property
    def range(self) -> tuple[float, float]:
        """The credit of every design lies between these two."""
        loads = np.sum([[own.min(), own.max()] for own in self.loads.values()], axis=0)
        least, most = self.credit_of(
            np.minimum(loads, self.load_of(np.array(self.highest_pfd))),
            np.min([[own.max(), own.min()] for own in self.sils.values()], axis=0),
        )
        return (least if self.is_complete else least_credit(MAX_SIL)) * (1 - BOUND_MARGIN), most * (1 + BOUND_MARGIN)

    def within(self, split: int, highest: Floats) -> Constraint:
        """Hold the function to the `highest` credit that the split's option gives it.

        The second column asks for the SIL that this credit needs. One choice of too low a SIL outweighs all the others.
        """
        base, needed = len(self.loads) + 1.0, (highest[:, None] * (1 + BOUND_MARGIN) < _LEAST_CREDITS).sum(axis=1)
        most = sum(own.max() for own in self.loads.values()) * (1 + BOUND_MARGIN)
        allowed = np.column_stack([np.minimum(self.load_of(highest), most), base ** (MAX_SIL + 1 - needed) - 1])
        loads = {at: np.column_stack([own, base ** (MAX_SIL - self.sils[at])]) for at, own in self.loads.items()}
        columns = 2 if min(own.min() for own in self.sils.values()) < needed.max(initial=0) else 1
        return Constraint({at: own[:, :columns] for at, own in {**loads, split: -allowed}.items()}, np.zeros(columns))


class Splits:
    """Splits extend a program by what its conditions on several functions ask, within so much `room_per_year` each."""

    def __init__(self, base: Program, credits: Mapping[str, Credit], room_per_year: Mapping[Condition, float]) -> None:
        self._credits, self._costs = credits, dict(base.costs)
        self._of_function: dict[str, list[Constraint]] = defaultdict(list)
        self._others: list[Constraint] = []
        for condition, room in room_per_year.items():
            self._add(condition, room * (1 + BOUND_MARGIN))
        for constraint in base.constraints:
            self._of_function.get(constraint.owner, self._others).append(constraint)
        # With one constraint for each function, elimination can still merge the stages that it has to itself.
        merged = [_side_by_side(own, name) for name, own in self._of_function.items()]
        self.program = Program(self._costs, [*merged, *self._others])

    def _add(self, condition: Condition, room: float) -> None:
        several = [names for names in condition.demands_per_year if len(names) > 1]
        self._others += shared_stage_constraints(condition, self._credits, room)
        if several and len(condition.functions) <= MAX_CREDITED_FUNCTIONS:
            self._add_split(condition, condition.functions, room)
            return
        for names in several:
            self._add_split(condition, names, room)
        alone = {names[0]: demands for names, demands in condition.demands_per_year.items() if len(names) == 1}
        if alone:
            self._others.append(Constraint(self._added_up(alone, room), np.array([room]), condition.hazard.name))

    def _added_up(self, demands_per_year: Mapping[str, float], room: float) -> dict[int, Floats]:
        """Return loads that add up to no more than the frequency of the causes which each credit one function.

        A PFDavg is concave in its load, so it is at least the chord up to the highest credit that the room allows.
        """
        loads: dict[int, Floats] = {}
        for name, demands in demands_per_year.items():
            credit = self._credits[name]
            highest = min(credit.range[1], room / demands)
            slope = highest / float(credit.load_of(np.array(highest)))
            for at, own in credit.loads.items():
                loads[at] = loads.get(at, 0.0) + demands * slope * own[:, None]
        return loads

    def _add_split(self, condition: Condition, names: Functions, room: float) -> None:
        """Step through the credits of all but the last function, and find the most that each step leaves for that."""
        steps = [self._steps(name, _STEPS[len(names)]) for name in names[:-1]]
        lower, upper = ([own.ravel() for own in np.meshgrid(*(own[part] for own in steps))] for part in np.s_[:-1, 1:])

        def fits(last: Floats) -> np.ndarray:
            credits = dict(zip(names, [*lower, last], strict=True))
            by_causes = (
                demands * chance_of_failing([credits[name] for name in own], 0.0, condition.hazard.beta)
                for own, demands in condition.demands_per_year.items()
                if credits.keys() >= set(own)
            )
            return np.asarray(sum(by_causes) <= room)

        low, high = (np.full(len(lower[0]), end) for end in self._credits[names[-1]].range)
        is_possible = fits(low)
        for _ in range(_BISECTIONS):
            is_kept = fits(middle := np.sqrt(low * high))
            low, high = np.where(is_kept, middle, low), np.where(is_kept, high, middle)
        corners = np.column_stack([*upper, high])[is_possible]
        corners, split = corners[non_dominated(-corners)], len(self._costs)
        self._costs[split] = np.zeros(len(corners))
        for name, highest in zip(names, corners.T, strict=True):
            self._of_function[name].append(self._credits[name].within(split, highest))

    def _steps(self, name: str, count: int) -> Floats:
        least, most = self._credits[name].range
        return np.geomspace(least, max(most, least), count + 1)


def shared_stage_constraints(condition: Condition, credits: Mapping[str, Credit], room: float) -> Iterator[Constraint]:
    """A block that all the functions of a cause need must not by itself fail more often than the room allows.

    Annex B may overstate a block's PFDavg by any factor, so under it this is no bound.
    """
    for names, demands in condition.demands_per_year.items():
        first, *others = (credits[name] for name in names)
        for (at, block), loads in first.by_block.items():
            if others and not first.adds_pfds and all((at, block) in other.by_block for other in others):
                ceiling = first.load_of(np.array([room / demands * (1 + SAMPLING_ERROR)]))
                yield Constraint({at: loads[:, None]}, ceiling, condition.hazard.name)


def with_fitting_splits(program: Program, picks: Picks) -> Picks:
    """Complete the picks of the stages by the first option of each split that suits them."""
    splits = {}
    for split in program.costs.keys() - picks.keys():
        fits = np.ones(len(program.costs[split]), dtype=bool)
        for one in program.constraints_of[split]:
            if others := [own[picks[at]] for at, own in one.loads.items() if at in picks]:
                columns = one.loads[split].any(axis=0)
                fits &= (sum(others) + one.loads[split] <= one.ceilings)[:, columns].all(axis=1)
        splits[split] = int(fits.argmax())
    return picks | splits


def _side_by_side(constraints: Sequence[Constraint], owner: str) -> Constraint:
    sizes = {at: len(own) for one in constraints for at, own in one.loads.items()}
    loads = {
        at: np.hstack([one.loads.get(at, np.zeros((size, len(one.ceilings)))) for one in constraints])
        for at, size in sizes.items()
    }
    return Constraint(loads, np.concatenate([one.ceilings for one in constraints]), owner)
