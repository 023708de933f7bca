"""A supplier's PFDavg and PFH."""

import pytest

from sispipe.domain.system.component import Component
from sispipe.study import load_study
from tests.study.support import catalog_error, device_as_read, load_catalog_file, table_with
from tests.support import assert_mentions, row, study_of

ROWS = {
    "PFDavg": ("3.0E-02", {"pfd_avg": 0.03}),
    "PFD (average)": ("0.03", {"pfd_avg": 0.03}),
    "PFD": ("0.03", {"pfd": 0.03}),
    "pfd_avg;pfd_avg_interval_hours": ("5e-3;6 months", {"pfd_avg": 5e-3, "pfd_avg_interval_hours": 4380}),
    "PFDavg (T1 = 1 year);Test cost": (
        "5.0E-03;500",
        {"pfd_avg": 5e-3, "pfd_avg_interval_hours": 8760, "test_cost": 500},
    ),
    "PFH (1/h)": ("1.58E-07", {"pfh_per_hour": 1.58e-7}),
    "PFHd [FIT]": ("158", {"pfh_per_hour": 1.58e-7}),
    "PFD;PFH": ("2e-6;5.4 x 10-10 1/h", {"pfd": 2e-6, "pfh_per_hour": 5.4e-10}),
    "PFDavg;PFH": ("2e-6;5e-10", {"pfd_avg": 2e-6, "pfh_per_hour": 5e-10}),
    "λDU;PFDavg;PFH": ("4e-8;2e-4;3e-8", {"lambda_du_per_hour": 4e-8, "pfd_avg": 2e-4, "pfh_per_hour": 3e-8}),
    "λD;DC;PFH": ("1e-6;90%;1e-7", {"lambda_du_per_hour": 1e-7, "lambda_dd_per_hour": 9e-7, "pfh_per_hour": 1e-7}),
    "λDU;PTC": ("1e-7;100%", {"lambda_du_per_hour": 1e-7, "has_stated_coverage": True}),
    "λDU;Proof test coverage": ("1e-7;n/a", {"lambda_du_per_hour": 1e-7}),
}


@pytest.mark.parametrize("headers", ROWS)
def test_rows(headers, tmp_path):
    cells, fields = ROWS[headers]
    assert device_as_read(tmp_path / "parts.csv", table_with(headers, cells)) == Component("u", 1, **fields)


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        ("PFDavg for T1 = 1 year", 8760),
        ("PFDavg (T1=5 years)", 43800),
        ("PFD avg [TI = 6 months]", 4380),
        ("PFDavg, T[Proof] = 2 yrs", 17520),
        ("PFDavg @ 8760 h", 8760),
        ("PFDavg (1.5 years)", 13140),
        ("PFDavg (proof test interval: 1 a)", 8760),
        ("pfd_avg_1y", 8760),
        ("PFDmoy (T₁ = 1 an)", 8760),
        ("PFDavg¹ (T1 = 1 year)", 8760),
        ("PFD (T1 = 1 year)", 8760),
    ],
)
def test_the_interval_in_a_header(header, hours, tmp_path):
    device = device_as_read(tmp_path / "parts.csv", table_with(header, "5e-3"))
    assert device == Component("u", 1, pfd_avg=5e-3, pfd_avg_interval_hours=hours)


def test_an_interval_and_a_percentage_in_one_header_hold_only_for_rows_with_an_average(tmp_path):
    content = table_with("PFDavg (T1 = 1 year) [%];λDU", "0.5;") + "s;v;1;;1e-7\n"
    devices = load_catalog_file(tmp_path / "parts.csv", content).devices
    assert [(device.pfd_avg, device.pfd_avg_interval_hours) for device in devices] == [(5e-3, 8760), (None, None)]


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("PFD;PFDavg", "0.1;0.1", ["two failure descriptions"]),
        ("failure_rate;PFH", "1e-7;1e-7", ["two failure descriptions"]),
        ("λDD;PFH", "1e-7;1e-7", ["'lambda_du'", "missing"]),
        ("PFDavg", "1", ["average of 1"]),
        ("PFH", "158", ["too large", "'pfh [FIT]'"]),
        ("λDU;pfd_avg_interval_hours", "1e-7;8760", ["no pfd_avg", "architecture.proof_test_hours"]),
        ("PFDavg;pfd_avg_interval_hours", "0.1;0", ["cannot be zero"]),
        ("PFDavg (T1 = 1 year);pfd_avg_interval_hours", "0.1;4380", ["4380 h", "T1 = 1 year"]),
        ("PFDavg (T1 = 1 year);PFDavg (12 months)", "0.1;0.2", ["both give pfd_avg", "catalog.columns"]),
        ("PFDavg (T1 = 1)", "0.1", ["not understood"]),
        ("PFDavg (T1 = 0 years)", "0.1", ["not understood"]),
        ("PFDavg (T1 = 8.760 h)", "0.1", ["not understood"]),
        ("PFDavg (mission time 10 years)", "0.1", ["catalog.columns"]),
        ("PFDavg (1oo2)", "0.1", ["not understood"]),
    ],
)
def test_faults(headers, cells, words, tmp_path):
    assert_mentions(catalog_error(tmp_path / "parts.csv", table_with(headers, cells)), *words)


def test_a_pfh_is_per_hour_whatever_the_unit_of_the_rates(tmp_path):
    device = device_as_read(tmp_path / "parts.csv", table_with("λDU;PFH", "0.000876;1e-7"), rate_unit="per_year")
    assert (device.lambda_du_per_hour, device.pfh_per_hour) == (1e-7, 1e-7)
    assert_mentions(catalog_error(tmp_path / "parts.csv", table_with("PFH", "1e-7"), rate_unit="fit"), "per hour")


def test_a_front_over_the_pfh_needs_no_printed_one():
    rows = row("s", "u", lambda_du=1e-7, pfh=1e-7), row("s", "v", lambda_du=2e-7)
    study = load_study(study_of(*rows, target={"pareto": ["pfh", "cost"]}))
    assert [device.pfh_per_hour for device in study.devices] == [1e-7, None]
