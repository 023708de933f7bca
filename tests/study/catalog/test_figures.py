"""The figures of a row: how they become rates, and that those which repeat each other agree."""

import pytest

from tests.study.support import catalog_error, device_as_read, read_catalog, table_with
from tests.support import assert_mentions, close, error_of, row, study_of

# Headers, cells, lambda_du and lambda_dd in FIT, and words of the note that says how they were found.
RATES = [
    ("λDU;DC", "100 FIT;90%", 100, 900, "DC / (1 - DC)"),
    ("λDU;λD", "100 FIT;250 FIT", 100, 150, None),
    ("λD;λDD", "250 FIT;150 FIT", 100, 150, None),
    ("λD;λDD;DC", "1.0e-6;9.9e-7;98.6%", 14, 986, None),
    ("λD", "250 FIT", 250, 0, "No diagnostic coverage"),
    ("MTTFd;DC", "1e6 h;> 60 %", 400, 600, "1 / MTTFd"),
    ("MTTF d [a]", "100", 1e9 / 876000, 0, "1 / MTTFd"),
    ("B10d;Operations per hour", "2 Mio.;4", 200, 0, "0.1 x operations per hour / B10d"),
    ("B10d (cycles);nop", "1e6;24 per day", 100, 0, "B10d"),
    ("MTBF;DC", "2e6 h;90%", 500, 0, "whole rate 1 / MTBF"),
    ("λDU;MTBF", "7 FIT;2e6 h", 7, 0, None),
    ("λDU;λH;λL", "10 FIT;20 FIT;30 FIT", 10, 50, "count as detected dangerous failures, and are added"),
    ("λDU;λhigh;λlow", "10 FIT;20 FIT;30 FIT", 10, 50, "are added"),
    ("λDU;λDD;λH;λS;λtot", "10 FIT;100 FIT;20 FIT;5 FIT;135 FIT", 10, 120, "are added"),
    ("λDU;λDD;λH;λS;λtot", "10 FIT;100 FIT;20 FIT;5 FIT;115 FIT", 10, 100, "already holds them"),
    ("λDU;λDD;λH;lambda_dd_internal", "10 FIT;100 FIT;20 FIT;80 FIT", 10, 100, "already holds them"),
    ("λDU;λH;lambda_dd_internal", "10 FIT;20 FIT;80 FIT", 10, 100, "are added"),
]
# Beside these rates: the dangerous ones are 400 FIT, all are 600 FIT, the DC is 75% and the SFF 83.3%.
BASE = {"λDU": "100.0 FIT", "λDD": "300.0 FIT", "λS": "200.0 FIT"}
# Headers, cells that agree, cells that do not, and the figure that the refusal gives.
REPEATS = [
    ("λD", "4.0e-7", "402 FIT", "4.000e-7"),
    ("λSD;λSU", "150 FIT;50 FIT", "150 FIT;53 FIT", "2.030e-7"),
    ("λSU", "150 FIT", "250 FIT", "2.500e-7"),
    ("λtotal", "0.6e-6", "605 FIT", "6.000e-7"),
    ("λtotal;No effect", "650 FIT;50 FIT", "700 FIT;50 FIT", "6.000e-7"),
    ("λ", "600 FIT", "900 FIT", "6.000e-7"),
    ("DC", "75%", "77%", "75%"),
    ("DC;λD", "75.0%;400 FIT", "75.5%;400 FIT", "75%"),
    ("SFF", "83%", "84%", "83.333%"),
    ("SFF", "0.833", "82%", "83.333%"),
    ("SFF", "> 60%", "> 90%", "83.333%"),
    ("SFF;λNE", "90%;400 FIT", "95%;400 FIT", "83.333%"),
    ("PFH", "1.00e-7", "1.02e-7", "1.000e-7"),
    ("PFH", "4.0e-7", "1.0e-8", "1.000e-7"),
    ("PFH", "< 1e-6", "< 1e-8", "1.000e-7"),
    ("PFH;HFT", "1.0e-8;1", "2.0e-7;1", "1.000e-7"),
    ("PFDavg (T1 = 1 year)", "8.3e-4", "4.38e-5", "4.380e-4"),
    ("PFDavg (T1 = 1 year)", "4.4e-4", "4.4e-2", "4.380e-4"),
    ("PFDavg (T1 = 1 year);PTC", "4.4e-4;100%", "8.3e-4;100%", "4.380e-4"),
    ("PFDavg (1 year);PFDavg (5 years)", "4.4e-4;2.2e-3", "4.4e-4;2.2e-4", "2.190e-3"),
    ("PFD", "4.4e-4", "0.1", "4.380e-4"),
    ("MTTFd (years)", "285", "2850", "4.000e-7"),
    ("MTTFd (years)", "100", "120", "4.000e-7"),
    ("B10d;nop", "1e6;35040", "1.0e6;350400", "4.000e-7"),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "parts.csv"


def beside_rates(headers, cells):
    return table_with(";".join([*BASE, headers]), ";".join([*BASE.values(), cells]))


@pytest.mark.parametrize(("headers", "cells", "undetected", "detected", "note"), RATES)
def test_rates(headers, cells, undetected, detected, note, path):
    device = device_as_read(path, table_with(headers, cells))
    assert (device.lambda_du_per_hour * 1e9, device.lambda_dd_per_hour * 1e9) == close((undetected, detected), 1e-12)
    notes = read_catalog(path).notes
    assert any(note in text for text in notes) if note else notes == ()


@pytest.mark.parametrize(("headers", "agreeing", "differing", "computed"), REPEATS)
def test_repeated_figures(headers, agreeing, differing, computed, path):
    device = device_as_read(path, beside_rates(headers, agreeing))
    assert (device.lambda_du_per_hour, device.lambda_dd_per_hour, device.lambda_s_per_hour) == (1e-7, 3e-7, 2e-7)
    message = catalog_error(path, beside_rates(headers, differing))
    assert_mentions(message, computed, "rounding", "catalog.columns")
    assert any(f" is {cell}" in message for cell in (*differing.split(";"), BASE["λS"]))


def test_a_zero_is_not_rounded_from_half_a_failure_an_hour(path):
    assert_mentions(catalog_error(path, table_with("λDU;λDD;λD", "1.0e-7;0;9.0e-7")), "9.0e-7", "1.000e-7")


def test_an_sff_counts_as_stated_unless_the_rates_say_more_than_its_bound(path):
    assert device_as_read(path, table_with("λDU;SFF", "1e-7;> 90%")).sff == 0.9
    assert device_as_read(path, beside_rates("SFF", "> 60%")).sff is None


def test_a_row_without_rates_keeps_its_stated_coverage(path):
    assert device_as_read(path, table_with("PFH;DC", "1e-9;99%")).diagnostic_coverage == 0.99


def test_of_several_averages_the_worst_counts(path):
    device = device_as_read(path, table_with("PFDavg (1 year);PFDavg (2 years);PFDavg (5 years)", "1e-3;3e-3;6e-3"))
    assert (device.pfd_avg, device.pfd_avg_interval_hours) == (3e-3, 17520)


def test_a_sil_alone_is_the_capability(path):
    (devices,) = read_catalog(path, table_with("pfd;SIL capability;SC", "0.1;2;3\ns;v;1;0.1;2;")).stages.values()
    assert [(device.sil, device.systematic_capability) for device in devices] == [(2, 3), (None, 2)]


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("λDU", "> 1e-7", ["bound"]),
        ("λDU;PTC", "1e-7;< 90%", ["'PTC'", "bound"]),
        ("λDU;λS", "1e-7;< 1e-7", ["'λS'", "bound"]),
        ("λDU;DC", "1e-7;100%", ["100%", "lambda_dd"]),
        ("λD;λDD", "2.0e-6;2.0e-6", ["lambda_du"]),
        ("λH;PFH", "1e-7;1e-7", ["'lambda_du'", "missing"]),
        ("λtotal", "1e-7", ["no failure data"]),
        ("MTTFd", "154", ["'MTTFd'", "no unit", "(years)"]),
        ("MTTFd (years)", "0", ["less than a month"]),
        ("MTBF", "200000 a", ["years or a footnote"]),
        ("B10d;nop", "0;100", ["'B10d'", "zero"]),
        ("λDU;life_hours", "1e-7;10", ["less than a month"]),
        ("λDU;SFF", "1e-7;150%", ["above 1"]),
        ("λDU;sff", "1e-7;91", ["above 1"]),
        ("λDU;HFT", "1e-7;-1", ["0, 1, 2 or 3"]),
        ("λDU;β", "1e-7;10", ["above 1"]),
        ("PFDavg;Proof test interval", "1e-3;5 years", ['"Proof test interval": proof_test_hours']),
        ("λDU;Diagnostic test interval", "1e-7;1 month", ["safety data"]),
    ],
)
def test_faults(headers, cells, words, path):
    assert_mentions(catalog_error(path, table_with(headers, cells)), *words)


def test_in_a_study_a_pfd_is_never_a_printed_average():
    assert_mentions(error_of(study_of(row("s", "u", lambda_du=1e-7, pfd=4.4e-4))), "two failure descriptions")
