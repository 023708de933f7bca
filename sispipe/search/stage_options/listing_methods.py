"""The choice of how a decision's options are listed. It bears on time and memory, and never on a proven result."""

from enum import Enum, auto

from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Series, Structure, VotedSeries
from sispipe.search.stage_options.requirements import Requirements

FEW_MULTISETS_IN_PLANT = 200  # a plant lists many stages, and evaluates each option for several functions

_FEW_MULTISETS = 1_000  # of one stage; more are sooner searched as boxes
_CHEAPER_WITHOUT_TESTS = 20  # how many times sooner the mission model evaluates a mix


class Listing(Enum):
    MULTISETS = auto()  # every option is evaluated, unless labelling rules it out (multisets.py)
    PARETO_FRONT = auto()  # boxes yield the options that few others dominate (mixes/best_first.py)
    CHEAPEST_FIRST = auto()  # boxes yield the options that the search can afford (mixes/enumerator.py)
    WITHIN_SEARCH = auto()  # the search splits the boxes itself, and needs no table (exact/series/over_boxes.py)


def listing_method(
    structure: Structure,
    decision: Decision,
    requirements: Requirements,
    max_rows: int,
    *,
    has_overflowed: bool = False,
    is_alone_in_plant: bool = False,
) -> Listing:
    """Return the method of the first case that applies.

    `max_rows` options fit the memory. `has_overflowed` says that MULTISETS was tried and gave an incomplete table.
    """
    few = _FEW_MULTISETS * (1 if structure.study.model.has_tests else _CHEAPER_WITHOUT_TESTS)
    few = FEW_MULTISETS_IN_PLANT if is_alone_in_plant else few
    outgrows_memory = has_overflowed or decision.max_multisets > decision.multisets_in(max_rows)
    is_in_series = isinstance(structure, Series | VotedSeries) and decision.subsystem is None

    if not (requirements.may_mix and decision.has_bounded_mixes):
        return Listing.MULTISETS  # there are no boxes
    if decision.max_multisets <= few and not outgrows_memory:
        return Listing.MULTISETS  # it is the quickest
    if decision.is_plain_parallel(structure.study.model) and not has_overflowed:
        return Listing.MULTISETS  # labelling is likely to leave few
    if is_alone_in_plant:
        return Listing.PARETO_FRONT  # its functions have no cutoff in common
    if is_in_series and requirements.for_proof:
        return Listing.WITHIN_SEARCH  # its figures are terms of sums, so the incumbents rule out most boxes
    if is_in_series and not requirements.risk_floor:
        return Listing.PARETO_FRONT  # for a heuristic; under a floor it may need a dominated option
    if requirements.for_proof or outgrows_memory:
        return Listing.CHEAPEST_FIRST  # its own risk rules few boxes out, but its amounts still add up
    return Listing.MULTISETS  # CHEAPEST_FIRST would give a heuristic only the promising mixes
