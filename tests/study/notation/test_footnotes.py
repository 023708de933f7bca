"""The footnote marks that data sheets put on their figures."""

import pytest

from sispipe.domain.system.component import Component
from tests.study.support import catalog_error, load_catalog_file, only_device, table_with
from tests.support import assert_mentions


@pytest.mark.parametrize(
    "cell",
    [
        "48²",
        "48 ²",
        "48¹⁾",
        "48⁽¹⁾",
        "48¹,²",
        "48¹²",
        "48*",
        "48†",
        "48ᵃ",
        "48 FIT¹",
        "4.8e1²",
        "4.8 × 10¹ ²⁾",
        "480e-1³",
    ],
)
def test_a_footnote_mark_is_dropped_with_a_note(cell, tmp_path):
    study = load_catalog_file(tmp_path / "parts.csv", table_with("λDU [FIT];MTTR (h)", f"{cell};8¹"))
    assert [(device.lambda_du_per_hour, device.mttr_hours) for device in study.devices] == [(4.8e-8, 8)]
    assert_mentions(study.notes[0], "footnote", cell, "8¹")


@pytest.mark.parametrize(
    ("cell", "hours"), [("110²", 110), ("0.10²", 0.1), ("10¹⁾", 10), ("1 × 10²", 100), ("10⁻¹", 0.1), ("5E⁻¹", 0.5)]
)
def test_a_ten_before_a_raised_digit(cell, hours, tmp_path):
    assert only_device(tmp_path / "parts.csv", table_with("λDU;MTTR", f"1e-7;{cell}")).mttr_hours == hours


@pytest.mark.parametrize(
    "cell", ["10²", "¹48", "4²8", "48² h", "4.8 × 10⁻⁷²", "4.8 × 10⁻¹²⁾", "4.8⁻⁷", "8ᵈ", "-¹", "8a", "8 1)"]
)
def test_a_doubtful_mark_is_refused(cell, tmp_path):
    assert_mentions(catalog_error(tmp_path / "parts.csv", table_with("λDU;MTTR", f"1e-7;{cell}")), "'MTTR'", cell)


def test_marks_on_headers_and_words(tmp_path):
    content = table_with("λD¹ (per 10⁶ h);DC²;SC ³⁾;MTTR ᵃ;Device type", "1;90%¹;2¹;24;B*")
    expected = {"lambda_du_per_hour": 1e-7, "lambda_dd_per_hour": 9e-7, "systematic_capability": 2, "mttr_hours": 24}
    assert only_device(tmp_path / "parts.csv", content) == Component("u", 1, device_type="B", **expected)
