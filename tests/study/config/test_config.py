"""Study files, precedence, and settings that are refused."""

import subprocess
import sys

import hydra
import numpy as np
import pytest
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf

import sispipe
from sispipe.study import load_study
from sispipe.study.config.packaged import group_options
from sispipe.study.config.schema import GROUPS
from tests.support import ROOT, assert_mentions, error_of, row, study_of

PLAIN = study_of(row("a", "u", pfd=0.1), row("b", "u", pfd=0.1))
RATED = study_of(row("a", "u", lambda_du=1e-6), row("b", "u", lambda_du=1e-6))
STUDY_TEXT = """\
name: réacteur ${oc.env:HOME}
catalog: {file: données/parts.csv}
architecture:
  stages:
    DÉTECTEURS: {max_units: 010}
target: {sil: 1, budgets: {cost: .5e3}, within_band: no}
"""


@pytest.fixture
def study_file(tmp_path):
    folder = tmp_path / "é 100% sûr"
    (folder / "données").mkdir(parents=True)
    (folder / "données" / "parts.csv").write_text("stage,name,cost,pfd\nDétecteurs,${x},10,0.05\n", encoding="utf-8")
    (folder / "plant.yml").write_text(STUDY_TEXT, encoding="utf-8")
    return folder / "plant.yml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_from_anywhere_in_any_encoding(study_file, encoding):
    study_file.write_text(STUDY_TEXT, encoding=encoding, newline="\r\n")
    study = load_study(study_file)
    assert (study.name, study.stages[0].components[0].name) == ("réacteur ${oc.env:HOME}", "${x}")
    assert (study.stages[0].max_units, study.target.budgets, study.target.within_band) == (10, {"cost": 500}, False)


@pytest.mark.parametrize("override", ["target=sil3", "target.sil=3", "+target.sil=3", "target={sil:3}"])
def test_the_command_line_changes_the_sil_alone(study_file, override):
    target = load_study(study_file, [override]).target
    assert (target.sil, target.budgets) == (3, {"cost": 500})


def test_overrides_reach_any_name(study_file):
    study = load_study(
        study_file, ["architecture.stages.détecteurs.max_units=2", "name=l'unité (2) ${y}", "~target.sil"]
    )
    assert (study.stages[0].max_units, study.name, study.target.sil) == (2, "l'unité (2) ${y}", None)
    assert load_study(PLAIN, ["catalog.components.1.cost=7"]).stages[1].components[0].cost == 7


def test_nothing_of_the_default_case_leaks_into_a_study():
    study = load_study(PLAIN, ["seed=1"])
    assert (study.name, study.target.sil, study.model.mission_hours, study.stages[0].max_units) == (
        "my study",
        None,
        8760,
        5,
    )


def test_the_default_case_lends_only_its_target_to_certificate_data():
    study = load_study(None, [f"catalog.file={ROOT / 'examples' / 'parts.csv'}"])
    assert (study.name, study.target.sil, study.model.kind, study.model.mission_hours) == ("parts", 3, "average", 87600)


def test_groups_on_the_command_line_beat_a_case():
    study = load_study(None, ["case=hipps", "target=sil2", "architecture=single_supplier"])
    assert (study.target.sil, study.target.route, study.stages[0].mix) == (2, "2h", False)
    assert load_study(None, ["case=pressure_vessel_wired", "architecture=series"]).architecture.link_cost == 0
    assert (
        load_study(PLAIN | {"optimizer": {"kind": "ga", "population": 9}}, ["optimizer=exact"]).optimizer.kind
        == "exact"
    )


@pytest.mark.parametrize(("group", "option"), [(group, option) for group in GROUPS for option in group_options(group)])
def test_every_option_composes(group, option):
    needs = {"network": "architecture.paths=[[a],[b]]", "fixed": "design={a:{units:1},b:{units:1}}"}
    needs |= dict.fromkeys(["bridge", "five_stage", "life_support"], "architecture.resources.cost=n")
    config = load_study(RATED, [f"{group}={option}", needs.get(option, "seed=0")]).config
    written = OmegaConf.to_container(OmegaConf.load(ROOT / "conf" / group / f"{option}.yaml"))
    written.pop("paths", None)  # given above
    assert option == "auto" or {key: config[group][key] for key in written} == written


def test_mappings_may_hold_numpy_numbers_and_may_be_omegaconf_objects():
    assert (
        sispipe.solve(study_of(row("a", "u", np.int64(3), pfd=np.float64(0.05)), target={"sil": np.int32(2)})).cost == 6
    )
    assert sispipe.solve(OmegaConf.create(PLAIN | {"target": "sil1"})).cost == 4


def test_solve_leaves_the_callers_hydra_alone():
    with hydra.initialize(version_base="1.2", job_name="caller"):
        theirs, version_base = GlobalHydra.instance().hydra, hydra.version.getbase()
        assert sispipe.solve(None, ["target=sil1"]).cost == 600
        assert (GlobalHydra.instance().hydra is theirs, hydra.version.getbase()) == (True, version_base)
        assert hydra.compose(return_hydra_config=True).hydra.job.name == "caller"
    sispipe.solve()
    assert not GlobalHydra.instance().is_initialized()


def test_solve_writes_nothing_and_imports_no_mlflow(tmp_path):
    code = "import sys, sispipe; sispipe.solve(None, ['optimizer=ga']); assert 'mlflow' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("study", "overrides", "words"),
    [
        (None, "target.sl=3", ["target.sl", "Did you mean 'sil'"]),
        (None, "target=sil5", ["target=sil5", "sil4"]),
        (None, "case=hydrogn", ["Did you mean 'hydrogen'"]),
        (None, "target.sil=7", ["target.sil = 7", "at most 4"]),
        (None, "seed=1,2", ["-m"]),
        (None, "target.pareto=[pfd", ["cannot be parsed"]),
        (None, "sil=3", ["Did you mean target.sil"]),
        (None, "~target", ["target=null", "none"]),
        (None, "target.budgets.wieght=null", ["'wieght'"]),
        (
            PLAIN | {"architecture": {"stages": {name: {"beta": 0.1} for name in "ab"}}},
            "architecture.beta=0.3",
            ["every stage has its own"],
        ),
        (None, "sil3", ["neither key=value"]),
        (PLAIN, "case=deluge", ["case=deluge cannot take effect"]),
        ({}, "", ["catalog.components has no rows"]),
        (PLAIN | {"optimizer": {"_target_": "os.system"}}, "", ["Unknown key optimizer._target_"]),
        (study_of(row("a", "u", pfd=1.5)), "", ["catalog.components[0] (u)", "'pfd'", "1.5", "above 1"]),
        (study_of(row("a", "u", -2, pfd=0.5)), "", ["'cost'", "-2", "zero or more"]),
        (PLAIN, "architecture.min_units=6", ["architecture.min_units = 6", "architecture.max_units = 5"]),
        (PLAIN, "architecture.vote=6", ["architecture.vote = 6"]),
        (PLAIN, "architecture.min_units=2 architecture=each_type_once", ["max_per_type = 1"]),
        (PLAIN, "architecture.stages.c.max_units=2", ["'c'", "no rows"]),
        (PLAIN, "architecture.max_units=null", ["without a bound"]),
        (PLAIN, "architecture.link_cost=1", ["link_cost cannot take effect", "wired"]),
        (PLAIN, "architecture.proof_test_hours=100", ["cannot take effect", "model=average"]),
        (PLAIN, "optimizer.population=10", ["population cannot take effect"]),
        (PLAIN, "model.rates=high", ["three rates"]),
        (PLAIN, "model.discount_rate=0.1", ["discount_rate cannot take effect"]),
        (PLAIN, "catalog.rate_unit=fit", ["no rates"]),
        (PLAIN, "target.budgets.weight=5", ["'weight'"]),
        (PLAIN, "target.pareto=[pfd]", ["two or three"]),
        (PLAIN, "target.within_band=true", ["target.sil"]),
        (PLAIN, "target.demand=high", ["model=mission"]),
        (PLAIN, "target.objective=lifecycle_cost", ["model=mission"]),
        (PLAIN, "design.a.units=1", ["optimizer=fixed"]),
        (PLAIN, "optimizer=fixed design.a.units=1", ["design.b"]),
        (PLAIN, "optimizer=fixed design={a:{units:[v]},b:{units:1}}", ["design.a.units", "'v'"]),
        (PLAIN, "optimizer=fixed design={a:{units:1,vote:2},b:{units:1}}", ["design.a.vote = 2"]),
        (PLAIN, "architecture=network architecture.paths=[[a,c]]", ["architecture.paths", "'c'"]),
        (PLAIN, "architecture=network architecture.paths=[[a],[a,b]]", ["no minimal path needs the stage 'b'"]),
        (PLAIN, "architecture=network architecture.arcs=[[S,x,a],[T,x,b]]", ["T cannot be reached"]),
        (PLAIN, "architecture=wired architecture.vote=2", ["wired"]),
        (PLAIN, "architecture.resources.cost=k*n", ["reads 'k'"]),
        (PLAIN, "architecture.resources.cost=log(n-2)", ["log(n-2)", "zero or more"]),
        (RATED, "target.route=1h", ["device_type"]),
        (RATED, "target.spurious_trips_per_year_max=1", ["lambda_su"]),
        (RATED, "architecture.partial_test_hours=700", ["partial_test_coverage"]),
        (RATED, "architecture.proof_test_hours=1", ["limit", "hours"]),
        (RATED, "architecture.proof_test_hours=300000 model.mission_hours=87600", ["model.mission_hours"]),
        (RATED, "architecture.max_units=9", ["limit of 8"]),
        (RATED, "architecture=wired model=iec61508", ["iec61508 cannot treat", "wired"]),
        (RATED, "architecture=wired target.demand=high", ["PFH", "wired"]),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(study, overrides, words):
    assert_mentions(error_of(study, *overrides.split()), *words)


@pytest.mark.parametrize(
    "formula",
    ["9**9**9", "n.real", "__import__('os')", "[n]", "n if n else 1", "exp", "1/0", "'a'", "n ^ 2", "-" * 400 + "n"],
)
def test_a_formula_is_arithmetic_and_nothing_else(formula):
    assert "not a valid formula" in error_of(PLAIN | {"architecture": {"resources": {"cost": formula}}})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("target:\n  sil: 1\n  sil: 2", ["line 3", "duplicate key 'sil'"]),
        ("targt: {sil: 1}", ["Did you mean 'target'"]),
        ("name: !!python/object/apply:os.system [id]", ["not allowed"]),
        ("hydra: {callbacks: {x: {_target_: os.system}}}", ["Unknown key hydra"]),
        ("target:\n\tsil: 1", ["line 2", "not valid YAML"]),
        ("target: {budgets: {cost: 20,000}}", ["comma", "'000'"]),
        ("- a", ["one mapping"]),
        ("a: &a [*a]", ["alias"]),
        ("catalog:\n  components: [{stage: s, name: u, pfd: 0.1, cost: 1,250}]", ["comma", "'250'"]),
    ],
)
def test_bad_study_files(text, words, tmp_path):
    (tmp_path / "plant.yaml").write_text(text)
    assert_mentions(error_of(tmp_path / "plant.yaml"), *words)
