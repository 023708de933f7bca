"""Runs are compared by the catalog's hash, so it must outlast any change to the program."""

from dataclasses import dataclass, field, replace

from sispipe.domain.system.component import Component
from sispipe.study import load_study
from sispipe.study.catalog.digest import catalog_sha256
from tests.support import row, study_of

PLAIN = Component("u", 1, lambda_du_per_hour=1e-7)


def hash_of(component):
    return catalog_sha256({"s": (component,)})


def test_the_hashes_are_those_that_release_1_0_0_computes():
    certificate = {"lambda_du": 4.8e-7, "lambda_dd": 1e-6, "lambda_su": 2e-7, "device_type": "B", "sc": 2}
    upkeep = {"mttr": 24, "mrt": 12, "ptc": 0.9, "pst coverage": 0.5, "test_cost": 50}
    study = study_of(
        row("Débit", "l'un", 1250.5, **certificate, **upkeep, weight=7.5, floor_area=2),
        row("Débit", "barrier", 90, failure_rate=1e-7, weight=1, floor_area=0.5),
        row("logic", "relay", 5, pfd=0.001, weight=1, floor_area=0),
        row("logic", "PLC", 50, reliability=0.9999, weight=3, floor_area=1),
        catalog={"assemblies": [{"stage": "Débit", "name": "loop", "parts": ["l'un", "barrier"]}]},
    )
    assert [
        loaded.catalog.sha256 for loaded in (load_study(study), load_study(), load_study(None, ["case=bridge"]))
    ] == [
        "d79cd15a710706d8cfe0d7ef232af445329313d1c016df0b3ab421632047d522",
        "17c22f9609ae85db4713c5219fadceb6e824e2c96cc028ed1c5a24d3db963878",
        "2f31d383f8296a9227640545464357fb0afcd2fc15d86a9e0f0853bc8f67be22",
    ]


def test_each_newer_figure_counts_in_a_device_and_in_a_part():
    changes = [{}, {"pfd_avg": 0.1}, {"pfd_avg": 0.2}, {"pfh_per_hour": 0.1}, {"pfd_avg_interval_hours": 0.1}]
    changes += [{"sff": 0.9}, {"hardware_fault_tolerance": 1}, {"sil": 2}, {"beta": 0.1}, {"life_hours": 43800}]
    devices = [Component("u", 1, **change) for change in changes]
    assemblies = [Component("loop", parts=(device,)) for device in devices]
    assert len(set(map(hash_of, devices + assemblies))) == 2 * len(changes)


def test_text_and_printed_figures_do_not_count():
    assert hash_of(replace(PLAIN, details={"manufacturer": "A"}, pfd_avg=4e-4, pfh_per_hour=1e-7)) == hash_of(PLAIN)


def test_a_coverage_counts_by_its_value_alone():
    assert hash_of(replace(PLAIN, has_stated_coverage=True)) == hash_of(PLAIN)


def test_a_field_that_is_added_counts_only_where_it_is_set():
    @dataclass(frozen=True)
    class Extended(Component):
        tolerance: int = 0
        labels: list = field(default_factory=list)

    extended = Extended(**vars(PLAIN))
    assert hash_of(extended) == hash_of(PLAIN)
    assert len(set(map(hash_of, (extended, replace(extended, tolerance=1), replace(extended, labels=["a"]))))) == 3
