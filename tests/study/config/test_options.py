"""What `group=option` sets, and what it leaves to the study. The expected values are those of release 1.0.0."""

import pytest

from sispipe.study import compose, load_study, study_from_sources
from tests.support import row, study_of

RATED = study_of(row("a", "u", lambda_du=1e-6, lambda_su=1e-6), row("b", "u", lambda_du=1e-6, lambda_su=1e-6))
GA = {
    "kind": "ga",
    "alternatives": 5,
    "time_limit_seconds": 60,
    "population": 16,
    "generations": 200,
    "stall_generations": 10,
    "crossover_probability": 0.9,
    "mutation_probability": 0.2,
}


def config_with_options(folder, files, study, *overrides):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return study_from_sources(compose(study, overrides, [folder])).config


@pytest.mark.parametrize(
    ("override", "given"),
    [
        ("target=sil3", {"sil": 1, "pfd_max": 0.01, "objective": "lifecycle_cost"}),
        ("optimizer=ga", {"kind": "ga_classic", "time_limit_seconds": 5, "alternatives": 1, "population": 50}),
        ("model=iec61508", {"kind": "average", "trip_cost": 900, "discount_rate": 0.04, "mission_hours": 43800}),
        ("architecture=wired", {"kind": "wired", "beta": 0.1, "max_units": 2, "link_cost": 3}),
        ("validator=monte_carlo", {"kind": "markov", "max_candidates": 7}),
        ("tracking=mlflow", {"kind": "mlflow", "experiment": "mine", "uri": "sqlite:///mine.db"}),
    ],
)
def test_an_option_changes_its_first_key_alone(override, given):
    group, option = override.split("=")
    first = {"sil": 3} if group == "target" else {"kind": option}
    config = load_study(RATED | {group: given}, [override]).config[group]
    assert {key: config[key] for key in given} == given | first


@pytest.mark.parametrize(
    ("study", "overrides"),
    [
        ({"optimizer": {"kind": "ga"}}, []),
        ({"optimizer": "ga"}, []),
        ({"optimizer": "ga_classic"}, ["optimizer=ga"]),
        ({"defaults": [{"optimizer": "nsga2"}]}, ["optimizer.kind=ga"]),
        ({"optimizer": {"kind": "ga", "population": 50}}, ["optimizer=ga", "optimizer.population=16"]),
        ({"optimizer": {"kind": "ga", "stall_generations": None, "starts": None}}, []),
    ],
)
def test_an_optimizer_gets_its_own_defaults(study, overrides):
    assert load_study(RATED | study, overrides).config["optimizer"] == GA


def test_a_published_setting_beats_the_studys():
    study = load_study(RATED | {"optimizer": {"population": 9, "generations": 3}}, ["optimizer=ga_deluge"])
    assert [study.optimizer[key] for key in ("population", "generations", "tournament_size")] == [50, 3, 2]


@pytest.mark.parametrize(
    "text",
    [
        "kind: ga\npopulation: 16",
        "defaults: [ga]\npopulation: 16",
        "# @package _global_\noptimizer: {kind: ga, population: 16}",
    ],
)
def test_an_option_of_the_users_sets_only_what_it_says(text, tmp_path):
    study = RATED | {"optimizer": {"kind": "ga", "population": 9, "generations": 3}}
    config = config_with_options(tmp_path, {"optimizer/mine.yaml": text}, study, "optimizer=mine")
    assert config["optimizer"] == GA | {"generations": 3}


def test_a_case_and_a_group_of_the_users(tmp_path):
    files = {
        "case/mine.yaml": "defaults: [/catalog: deluge, /optimizer: ga_classic, _self_]\nname: ${oc.env:HOME}",
        "site/north.yaml": "# @package _global_\ndefaults: [override /target: sil2]\nseed: 4",
    }
    config = config_with_options(tmp_path, files, None, "case=mine", "+site=north", "optimizer=ga")
    assert (config["name"], config["seed"], config["target"]["sil"]) == ("${oc.env:HOME}", 4, 2)
    assert config["optimizer"] == GA
