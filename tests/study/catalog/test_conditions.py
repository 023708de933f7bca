"""Figures that a data sheet gives under a condition, or that contradict each other without a full set of rates."""

import pytest

import sispipe
from tests.study.support import catalog_error, only_device
from tests.support import assert_mentions, close


def sheet(*lines):
    return "\n".join(["Parameter;Value;Remark", "Model;X1", *lines])


def verified(path, *lines, **sections):
    path.write_text(sheet(*lines), encoding="utf-8")
    study = {"catalog": {"file": path}, "optimizer": "fixed", "design": {"device": {"units": 1}}}
    return sispipe.solve(study | sections)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sheet.csv"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["λDU;10 FIT", "B10d;2000000", "nop;500000"], ["2.854e-6", "1.000e-8"]),
        (["λDU;10 FIT", "MTTFd;40 years"], ["2.854e-6", "1.000e-8"]),
        (["λDU;200 FIT", "λDD;0 FIT", "λ total;300 FIT", "SFF;99%"], ["99%", "33.333%"]),
        (["λDU;50 FIT", "HFT;1*"], ["footnote"]),
        *(
            (["λDU;50 FIT", f"SIL;SIL 3 ({condition})"], ["needs redundancy"])
            for condition in ("with two devices", "1oo2", "HFT ≥ 1", "redundant")
        ),
    ],
)
def test_refused(path, lines, words):
    assert_mentions(catalog_error(path, sheet(*lines)), *words)


@pytest.mark.parametrize("rating", ["SIL 2 (1oo1), SIL 3 (1oo2)", "SIL 2 (HFT = 0)", "SIL 2 (single or redundant)"])
def test_a_level_for_one_device_is_read(path, rating):
    assert verified(path, "λDU;50 FIT", f"SIL;{rating}").sil == 2


def test_an_interval_in_a_remark_counts(path):
    result = verified(path, "PFDavg;5e-3;T1 = 1 year", architecture={"proof_test_hours": "5 years"})
    assert result.pfd_avg == close(2.467e-2, 3e-4)


def test_partial_tests_earn_their_credit_once(path):
    path.write_text(sheet("Price;1", "λDU with PVST;200 FIT", "PVST coverage;75%"), encoding="utf-8")
    assert only_device(path).partial_test_coverage == 0


@pytest.mark.parametrize(
    ("lines", "demand", "words"),
    [
        (["λDU with PVST;200 FIT"], "low", "partial stroke tests"),
        (["λDU;200 FIT*"], "low", "footnote of 'λDU'"),
        (["SFF;95%", "Redundant operation (1oo2);", "PFDavg (T1 = 1 year);1.5e-4"], "low", "Redundant operation"),
        (["λDU;150 FIT", "PFDavg (T1 = 1 year);6.5E-03"], "low", "prints PFDavg 6.50e-3"),
    ],
)
def test_a_condition_is_a_warning_of_the_result(path, lines, demand, words):
    assert words in " ".join(verified(path, *lines, target={"demand": demand}).warnings)


def test_a_printed_pfh_above_that_of_the_mttfd_counts(path):
    result = verified(path, "MTTFd;100 years", "DC;99%", "PFHd;2.47E-08", target={"demand": "high"})
    assert result.pfh == close(2.47e-8, 1e-3)


def test_a_plain_sheet_gets_no_such_warning(path):
    result = verified(path, "λDU;150 FIT", "PFDavg (T1 = 1 year);6.6E-04")
    assert [warning for warning in result.warnings if "X1" in warning] == []
