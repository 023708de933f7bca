"""The neighbours of a design: a stage gains, loses or swaps a unit or changes type, or a unit moves between two."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, permutations

from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure

Change = tuple[int, StageDesign]  # the index of a decision, and its new option

_MAX_TRANSFERS = 400


def neighbours_of(structure: Structure, design: Design) -> list[Design]:
    current = structure.by_decision(design)

    def changed(options: Mapping[int, StageDesign]) -> Design:
        return structure.design([options.get(index, option) for index, option in enumerate(current)])

    changes = [
        (index, option)
        for index, decision in enumerate(structure.decisions)
        for option in _nearby_options(decision, current[index])
    ]
    transfers = islice(_transfers(changes, current), _MAX_TRANSFERS)
    return [*(changed(dict([change])) for change in changes), *(changed(dict(pair)) for pair in transfers)]


def _transfers(changes: list[Change], current: list[StageDesign]) -> Iterator[tuple[Change, Change]]:
    """The pairs of changes in which one decision gains a unit and another loses one."""
    growth = {(index, option): len(option.units) - len(current[index].units) for index, option in changes}
    for gain, loss in permutations(changes, 2):
        if gain[0] != loss[0] and growth[gain] > 0 > growth[loss]:
            yield gain, loss


def _nearby_options(decision: Decision, option: StageDesign) -> Iterator[StageDesign]:
    stage, units = decision.stage, option.units
    if stage.units is not None:
        return
    names = [component.name for component in stage.components]
    one_fewer = [units[:index] + units[index + 1 :] for index in range(len(units))]
    one_more_or_swapped = [(*base, name) for base in (units, *one_fewer) for name in names]
    of_one_type = [(name,) * len(units) for name in names]
    # Where the next number of units is not on offer, several are gained or lost at once.
    far_counts = [count for count in decision.unit_counts if abs(count - len(units)) > 1] if stage.votings else []
    resized = [(*units, *(name,) * count)[:count] for count in far_counts for name in names]
    multisets = (
        tuple(sorted(multiset, key=stage.type_index.__getitem__))
        for multiset in (*one_fewer, *one_more_or_swapped, *of_one_type, *resized)
    )
    for multiset in dict.fromkeys(multisets):
        if multiset != units and _is_within_bounds(decision, multiset, option.vote):
            yield replace(option, units=multiset)


def _is_within_bounds(decision: Decision, units: tuple[str, ...], vote: int) -> bool:
    stage = decision.stage
    return (
        stage.min_units <= len(units) <= decision.max_units
        and stage.offers(vote, len(units))
        and max(map(units.count, units)) <= (stage.max_per_type or len(units))
        and (stage.mix or len(set(units)) == 1)
    )
