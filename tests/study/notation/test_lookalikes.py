"""A slip of the pen gets a hint, and another quantity gets none."""

import pytest

from tests.study.support import catalog_error, table_with
from tests.support import assert_mentions, error_of, row, study_of


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("lamda_su", "lambda_su"),
        ("lamdaDD", "lambda_dd"),
        ("Safe undetectd", "lambda_su"),
        ("Dangerous detectd", "lambda_dd"),
        ("Partial test covrage", "partial_test_coverage"),
        ("Wieght", "weight"),
    ],
)
def test_a_slip_of_the_pen_gets_a_hint(header, meant, tmp_path):
    message = catalog_error(tmp_path / "parts.csv", table_with(f"lambda_du;{header}", "1e-7;1e-7"))
    assert_mentions(message, f"Did you mean {meant!r}?", f'columns: {{"{header}": {meant}}}')


@pytest.mark.parametrize(
    "header",
    [
        *("lambda_ud", "lambda_dt", "λDU70", "lamda_nd", "lambda_x", "MTTD", "mdt_hours"),
        *("pfd_max", "pfh_max", "reliability_mid", "failure_rate_max"),
    ],
)
def test_another_quantity_gets_no_hint(header, tmp_path):
    message = catalog_error(tmp_path / "parts.csv", table_with(f"failure_rate;{header}", "1e-7;1e-7"))
    assert_mentions(message, repr(header), "No line is offered")
    assert "Did you mean" not in message


@pytest.mark.parametrize(
    ("override", "hint"),
    [
        ("target.pfh_mx=1e-7", "pfh_max"),
        ("target.pdf_max=1e-3", "pfd_max"),
        ("target.pfh_min=1e-7", None),
        ("target.pfs_max=1e-7", None),
        ("target.rrf_max=100", None),
        ("target.pareto=[pfs,cost]", None),
        ("target.budgets.height=5", None),
        ("catalog.columns.weight=mttf_hours", None),
        ("catalog.columns.weight=lambda_h", None),
        ("catalog.columns.weight=lamda_sd", "lambda_sd"),
    ],
)
def test_hints_at_settings_keep_to_their_quantity(override, hint):
    message = error_of(study_of(row("s", "u", lambda_du=1e-7, weight=1)), override)
    assert f"Did you mean {hint!r}" in message if hint else "Did you mean" not in message
