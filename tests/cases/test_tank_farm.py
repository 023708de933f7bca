"""The case whose targets follow from its hazards."""

import pytest

from tests.support import close, solve_case


@pytest.fixture(scope="module")
def result():
    return solve_case("tank_farm", "strict=true")


def test_it_is_proven_confirmed_and_rests_on_nothing_unstated(result):
    assert (result.status, result.proven_optimal, result.provisional) == ("ok", True, False)
    assert {(hazard.status, hazard.validation.verdict) for hazard in result.hazards.values()} == {("ok", "confirmed")}


def test_a_function_that_guards_a_hazard_alone_needs_what_a_worksheet_gives(result):
    functions = result.functions
    assert functions["SIF-201"].required_rrf == close(0.2 * 0.01 / 1e-5, 1e-9)
    assert functions["SIF-301"].required_rrf == close(0.2 * 0.5 * 0.1 / (1e-4 - 0.001 * 0.5 * 0.05), 1e-9)


def test_a_laxer_limit_costs_less_and_its_design_would_miss_the_stricter_one(result):
    laxer = solve_case("tank_farm", "hazards.Overfill.tolerable_per_year=1e-4")
    assert laxer.lifecycle_cost < result.lifecycle_cost
    assert 1e-5 < laxer.hazards["Overfill"].frequency_per_year <= 1e-4
