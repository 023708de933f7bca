"""The model, the chains and the simulation against each other, on designs with every setting of upkeep."""

import random

import pytest

from sispipe.domain.calendar import Calendar
from sispipe.domain.deadline import NEVER
from sispipe.validation import validate
from sispipe.validation.hardware.channels import tested_channel as read_channel
from sispipe.validation.hardware.reading import hardware_of
from sispipe.validation.markov.mesh import mesh_of
from sispipe.validation.markov.multiphase import chain_trace
from sispipe.validation.markov.parts import StageInParts
from tests.support import close
from tests.validation import designs
from tests.validation.support import by_chain, by_simulation, claim_for

KINDS = [designs.stage, designs.large_stage, designs.subsystem, designs.network, designs.wiring]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(15))
def test_the_model_is_never_over_one_percent_below_the_chain(kind, seed):
    study, claim = claim_for(kind(random.Random(seed)))
    chain = validate(study, claim, NEVER)
    assert chain.verdict == "confirmed"
    assert 0.99 <= claim.pfd_avg / chain.pfd_avg <= 1.15
    assert claim.pfh is None or 0.99 <= claim.pfh / chain.pfh <= 1.15


@pytest.mark.parametrize("kind", [designs.stage, designs.subsystem, designs.wiring])
@pytest.mark.parametrize("seed", range(5))
def test_the_mission_model_is_reproduced(kind, seed):
    config = designs.without_tests(kind(random.Random(seed), is_poor=True))
    study, claim = claim_for(config)
    assert validate(study, claim, NEVER).pfd_avg == close(claim.pfd_avg, 1e-10)
    least, most = by_simulation(config).simulation.pfd_avg_interval
    assert least <= claim.pfd_avg <= most


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_the_simulation_brackets_the_chain(kind, seed):
    config = kind(random.Random(seed), is_poor=True)
    chain, simulation = by_chain(config), by_simulation(config).simulation
    assert simulation.events >= 30
    assert simulation.pfd_avg_interval[0] <= chain.pfd_avg <= simulation.pfd_avg_interval[1]
    assert chain.pfh is None or simulation.pfh_interval[0] <= chain.pfh <= simulation.pfh_interval[1]


@pytest.mark.parametrize("kind", [designs.stage, designs.subsystem, designs.network, designs.wiring])
@pytest.mark.parametrize("seed", range(3))
def test_the_model_the_chain_and_the_simulation_agree_in_the_long_run(kind, seed):
    config = designs.in_the_long_run(kind(random.Random(seed), is_poor=True))
    (study, claim), simulation = claim_for(config), by_simulation(config, 5_000).simulation
    chain = validate(study, claim, NEVER, in_detail=False)
    assert 0.99 <= claim.pfd_avg / chain.pfd_avg <= 1.15
    assert simulation.pfd_avg_interval[0] <= chain.pfd_avg <= simulation.pfd_avg_interval[1]
    assert chain.pfh is None or simulation.pfh_interval[0] <= chain.pfh <= simulation.pfh_interval[1]


@pytest.mark.parametrize("seed", range(20))
def test_a_stage_in_parts_gives_what_its_one_chain_gives(seed):
    study, _ = claim_for(designs.stage(random.Random(seed), most_units=2))
    (stage,) = hardware_of(study, study.design, read_channel).values()
    mesh = mesh_of([stage], Calendar(study.model.mission_hours))
    whole, parts = chain_trace(stage, mesh, NEVER), StageInParts(stage, mesh, NEVER).trace()
    for figure in ("down", "losses_per_hour", "counted_losses_per_hour"):
        assert mesh.mean(getattr(parts, figure)) == close(mesh.mean(getattr(whole, figure)), 2e-3)
