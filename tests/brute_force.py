"""Answers by plain enumeration, to hold the searches and the network figures against."""

import math
from itertools import combinations_with_replacement, product

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.system.design import Design, StageDesign, all_links
from sispipe.study import load_study


def failure_by_enumeration(down_probabilities, works):
    """`works` takes the set of elements that are up."""
    total = 0.0
    for states in product([True, False], repeat=len(down_probabilities)):
        up = {element for element, is_up in zip(down_probabilities, states, strict=True) if is_up}
        if not works(up):
            total += math.prod(1 - down if element in up else down for element, down in down_probabilities.items())
    return total


def reaches(arcs, starts, ends):
    reached = set(starts)
    while more := {end for start, end in arcs if start in reached} - reached:
        reached |= more
    return not reached.isdisjoint(ends)


def stage_designs(stage):
    for units in [stage.units] if stage.units else multisets(stage):
        for vote, hours in product(stage.votes, stage.proof_test_hours or [None]):
            if is_on_offer(stage, vote, len(units)):
                yield StageDesign(units, vote, hours)


def multisets(stage):
    names = [component.name for component in stage.components]
    for count in range(stage.min_units, (stage.max_units or 9) + 1):
        for units in combinations_with_replacement(names, count):
            if (stage.mix or len(set(units)) == 1) and max(map(units.count, units)) <= (stage.max_per_type or count):
                yield units


def is_on_offer(stage, vote, count):
    has_beta = vote == count or count <= {"none": math.inf, "iec61508": 5, "pds": 6}[stage.beta_by_vote]
    return vote <= count and has_beta and (stage.votings is None or (vote, count) in stage.votings)


def wirings(stages):
    """Those in which every unit has a link on each side that has a stage."""
    possible = all_links(stages)
    for kept in product([True, False], repeat=len(possible)):
        links = tuple(link for link, is_kept in zip(possible, kept, strict=True) if is_kept)
        if all({link[end] for link in links} == {link[end] for link in possible} for end in (0, 1)):
            yield links


def all_designs(study):
    """The evaluation of every design of a loaded study."""
    evaluator = Evaluator(study)
    leaders = [stage for stage in study.stages if stage.same_as is None]
    found = []
    for choice in product(*map(stage_designs, leaders)):
        by_leader = dict(zip((stage.name for stage in leaders), choice, strict=True))
        stages = {stage.name: by_leader[stage.same_as or stage.name] for stage in study.stages}
        for links in wirings(stages) if study.architecture.kind == "wired" else [None]:
            found.append(evaluator.evaluate(Design(stages, links)))
    return found


def feasible_designs(mapping):
    """The target, and the evaluation of every design that meets it."""
    study = load_study(mapping)
    return study.target, [design for design in all_designs(study) if not design.shortfalls(study.target)]


def rank_key(design, target):
    risk = design.figure(target.risk_figure)
    objective = {"reliability": risk, "cost_times_pfd": design.cost * design.pfd_avg}.get(target.objective)
    return tuple(
        float(f"{value:.11g}")
        for value in (design.figure(target.objective) if objective is None else objective, risk, design.cost)
    )


def front_points(designs, axes, digits=11):
    points = sorted({tuple(float(f"{design.figure(axis):.{digits}g}") for axis in axes) for design in designs})
    front = []
    for point in points:
        if not any(all(mine >= theirs for mine, theirs in zip(point, other, strict=True)) for other in front):
            front.append(point)
    return front
