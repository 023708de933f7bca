"""A constraint that is added as docs/search.md says holds under every way of listing, and costs no proof."""

import numpy as np
import pytest

from sispipe.search.space.decisions import Decision
from sispipe.search.stage_options import listing_methods
from tests import brute_force, generators
from tests.search import built_studies
from tests.search.exact import test_against_brute_force as one_function
from tests.search.exact.test_wide_stages import take_boxes_everywhere
from tests.search.plant import small_plants
from tests.search.plant import test_against_brute_force as plant
from tests.search.plant import test_hazards as hazards


@pytest.fixture(autouse=True, params=["multisets", "boxes"])
def diverse_stages(request, monkeypatch):
    """A stage that may mix its types must do so, unless it has one unit."""
    offers, stage_designs = Decision.is_on_offer, brute_force.stage_designs

    def is_free(stage):
        return not stage.mix or stage.units is not None or len(stage.components) == 1

    def diverse_offers(decision, batch):
        is_diverse = (np.count_nonzero(batch.counts, axis=1) > 1) | (batch.unit_counts == 1)
        return offers(decision, batch) & (is_diverse | is_free(decision.stage))

    def diverse_designs(stage):
        return (one for one in stage_designs(stage) if is_free(stage) or len(set(one.units)) > 1 or len(one.units) == 1)

    monkeypatch.setattr(Decision, "is_on_offer", diverse_offers)
    monkeypatch.setattr(Decision, "is_plain_parallel", lambda *_: False)
    monkeypatch.setattr(brute_force, "stage_designs", diverse_designs)
    monkeypatch.setattr(small_plants, "stage_designs", diverse_designs)
    if request.param == "boxes":
        take_boxes_everywhere(monkeypatch)
        monkeypatch.setattr(listing_methods, "FEW_MULTISETS_IN_PLANT", 0)


@pytest.mark.parametrize(
    "generate",
    [generators.series_study, generators.network_study, generators.wired_study, built_studies.subsystem_study],
)
@pytest.mark.parametrize("seed", range(3))
def test_one_function(generate, seed):
    one_function.test_optimum_alternatives_and_front(generate, seed)


@pytest.mark.parametrize("seed", range(5))
def test_a_plant(seed):
    plant.test_exact_proves_the_lowest_cost_and_names_who_holds_each_shared_stage(seed)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_a_plant_with_hazards(seed):
    hazards.test_exact_proves_the_cheapest_plant_that_keeps_every_hazard(seed)
