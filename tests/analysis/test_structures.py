"""Networks and wirings against the enumeration of all states."""

import math
import random
from itertools import combinations, pairwise, product

import pytest

import sispipe
from tests import generators
from tests.brute_force import failure_by_enumeration, reaches
from tests.support import close, fixed, row, solve_case


def verify_network(down, **architecture):
    rows = [row(stage, "u", pfd=pfd) for stage, pfd in down.items()]
    return sispipe.solve(
        fixed({stage: {"units": 1} for stage in down}, *rows, architecture={"kind": "network", **architecture})
    )


def minimal_sets(stages, suffices):
    sets = [
        set(members)
        for size in range(len(stages) + 1)
        for members in combinations(stages, size)
        if suffices(set(members))
    ]
    return {frozenset(members) for members in sets if not any(other < members for other in sets)}


def assert_matches_enumeration(down, works, **architecture):
    result, expected = verify_network(down, **architecture), failure_by_enumeration(down, works)
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 1e-10)
    assert set(map(frozenset, result.minimal_paths)) == minimal_sets(down, works)
    assert set(map(frozenset, result.minimal_cuts)) == minimal_sets(down, lambda failed: not works(set(down) - failed))


@pytest.mark.parametrize("seed", range(20))
def test_paths(seed):
    draw = random.Random(seed)
    down = {f"s{place}": 10 ** draw.uniform(-9, -0.2) for place in range(draw.randint(2, 8))}
    paths = generators.random_paths(draw, list(down))
    assert_matches_enumeration(down, lambda up: any(up >= set(path) for path in paths), paths=paths)


@pytest.mark.parametrize("seed", range(20))
def test_arcs_with_cycles_and_repeated_stages(seed):
    draw = random.Random(seed)
    down = {stage: draw.uniform(0.01, 0.5) for stage in "abcde"}

    def works(up):
        return reaches([(start, end) for start, end, stage in arcs if stage is None or stage in up], ["S"], ["T"])

    arcs = []
    while set().union(*minimal_sets(down, works)) != set(down):
        arcs = [[*draw.sample("SxyzT", 2), draw.choice([*down, None])] for _ in range(12)]
    assert_matches_enumeration(down, works, arcs=arcs)


@pytest.mark.parametrize("seed", range(15))
def test_any_wiring(seed):
    draw = random.Random(seed)
    units = {stage: [(stage, place) for place in range(draw.randint(1, 3))] for stage in "abc"}
    down = {unit: draw.uniform(0.01, 0.4) for stage in units.values() for unit in stage}
    links = [link for pair in ("ab", "bc") for link in product(*map(units.get, pair)) if draw.random() < 0.6]
    rows = [row(stage, f"u{place}", pfd=pfd) for (stage, place), pfd in reversed(down.items())]
    design = {stage: {"units": [f"u{place}" for _, place in members]} for stage, members in units.items()}
    result = sispipe.solve(
        fixed(
            design,
            *sorted(rows, key=lambda entry: entry["stage"]),
            architecture={"kind": "wired", "link_cost": 3},
            links=links,
        )
    )
    expected = failure_by_enumeration(
        down, lambda up: reaches([link for link in links if up >= set(link)], up & set(units["a"]), units["c"])
    )
    assert (result.pfd_avg, result.validation.pfd_avg) == close((expected, expected), 1e-10)
    assert result.cost == len(down) + 3 * len(links)


@pytest.mark.parametrize("form", ["arcs", "paths"])
def test_thirty_stages_as_six_bridges_in_a_row(form):
    arcs, paths, nodes = [], [[]], ["S", *"12345", "T"]
    for number, (left, right) in enumerate(pairwise(nodes)):
        a, b, c, d, e, upper, lower = (f"{name}{number}" for name in "abcdeul")
        arcs += [
            [left, upper, a],
            [left, lower, b],
            [upper, lower, c],
            [lower, upper, c],
            [upper, right, d],
            [lower, right, e],
        ]
        paths = [path + onward for path in paths for onward in ([a, d], [b, e], [a, c, e], [b, c, d])]
    result = verify_network(
        {f"{name}{number}": 0.1 for name in "abcde" for number in range(6)}, **{form: arcs if form == "arcs" else paths}
    )
    bridge = 2 * 0.1**2 + 2 * 0.1**3 - 5 * 0.1**4 + 2 * 0.1**5
    assert (result.pfd_avg, result.validation.pfd_avg) == close((1 - (1 - bridge) ** 6,) * 2, 1e-10)
    assert (len(result.minimal_paths), len(result.minimal_cuts)) == (4**6, 4 * 6)


def test_twins_are_independent_and_paid_for():
    result = solve_case("life_support")
    r1, r2, r3, r4 = (result.design[name]["reliability"] for name in ("unit1a", "unit2a", "unit3", "unit4a"))
    both_fail = (1 - r1) * (1 - r4)
    assert result.pfd_avg == close(r3 * both_fail**2 + (1 - r3) * (1 - r2 * (1 - both_fail)) ** 2, 1e-12)
    assert result.cost == close(
        sum(k * math.tan(math.pi * r / 2) for k, r in ((25, r1), (25, r2), (50, r3), (37.5, r4))), 1e-12
    )
