import os
import random

import pytest

import sispipe
from tests import generators
from tests.brute_force import feasible_designs, front_points, rank_key
from tests.search import built_studies

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))  # change it to try other studies
KINDS = {
    generators.series_study: 60,
    generators.wide_stage_study: 14,
    generators.many_mixes_study: 4,
    generators.chained_network_study: 10,
    generators.budget_bound_study: 8,
    generators.network_study: 40,
    generators.wired_study: 24,
    generators.certificate_study: 24,
    generators.certificate_structure_study: 10,
    generators.routed_wiring_study: 12,
    **built_studies.KINDS,
}


@pytest.mark.parametrize(
    ("generate", "seed"), [(generate, FIRST_SEED + seed) for generate, count in KINDS.items() for seed in range(count)]
)
def test_optimum_alternatives_and_front(generate, seed):
    study = generate(random.Random(seed)) | {"validator": {"kind": "none"}}
    target, feasible = feasible_designs(study)
    result = sispipe.solve(study)

    if not feasible:
        assert result.status == "infeasible"
        return
    best_of_each = {}  # of the wirings of one choice of units, only the best is ranked
    for design in sorted(feasible, key=lambda design: rank_key(design, target)):
        best_of_each.setdefault(tuple(design.design.stages.values()), rank_key(design, target))
    assert (result.status, result.proven_optimal) == ("ok", True)
    assert [rank_key(design, target) for design in (result.chosen, *result.alternatives)] == list(
        best_of_each.values()
    )[:6]
    if target.pareto:
        assert result.front_complete
        assert front_points(result.front, target.pareto) == front_points(feasible, target.pareto)
        # A very safe subsystem can tell designs apart in only their twelfth digit.
        assert len(result.front) <= len(front_points(feasible, target.pareto, digits=13))
