"""The iec61508 model and the Markov PFH against published tables."""

from decimal import Decimal

import pytest

import sispipe
from tests.support import close, fixed, reference_rows, row, verify_stage

FIELDS = (
    "metric vote lambda_du lambda_dd beta beta_d proof_test_hours mttr_hours mrt_hours proof_test_coverage "
    "mission_hours published"
)
# From IEC 61508-6:2010 tables B.2, B.9 and B.10, and Dolan (61508 Association, 2024).
ANNEX_B = [
    "PFDavg,1oo1,2.5e-05,0,,,4380,8,8,1,,5.5E-02",
    "PFDavg,1oo2,2.5e-06,2.25e-05,0.1,0.05,4380,8,8,1,,6.0E-04",
    "PFDavg,2oo3,2e-08,3e-08,0.02,0.01,4380,8,8,1,,8.9E-07",
    "PFDavg,1oo2,2e-06,3e-06,0.1,0.05,8760,8,8,0.9,87600,2.0E-3",
    "PFDavg,1oo2,2.1e-06,4e-07,0.1,0.1,8760,120,120,0.85,87600,2.71E-03",
    "PFH,2oo3,2.5e-07,0,0.02,0.01,730,8,8,1,,5.1E-9",
]
# From Omeiri (2021).
MARKOV_PFH = ["PFH,2oo3,2e-06,3e-06,0,0,4380,8,8,1,,1.299E-7", "PFH,1oo3,5e-08,4.95e-06,0,0,4380,8,8,1,,3.699E-13"]


def parsed(lines):
    return [dict(zip(FIELDS.split(), line.split(","), strict=True)) for line in lines]


def verify(entry, model, validator):
    columns = {
        name: entry[name] for name in ("lambda_du", "lambda_dd", "mttr_hours", "mrt_hours", "proof_test_coverage")
    }
    return verify_stage(
        entry["vote"],
        columns,
        architecture={name: entry[name] or 0 for name in ("beta", "beta_d", "proof_test_hours")},
        model={"kind": model, "mission_hours": entry["mission_hours"] or None},
        target={"demand": "high" if entry["metric"] == "PFH" else "low"},
        validator={"kind": validator},
    )


@pytest.mark.parametrize("file_name", [None, "annex_b_values.csv"])
def test_annex_b_values_to_their_printed_digits(file_name):
    for entry in reference_rows(file_name) if file_name else parsed(ANNEX_B):
        result, published = verify(entry, "iec61508", "none"), Decimal(entry["published"])
        half_a_digit = 0.5 * 10.0 ** published.as_tuple().exponent * (1 + 1e-9)
        assert (result.pfh or result.pfd_avg) == pytest.approx(float(published), abs=half_a_digit), entry


@pytest.mark.parametrize("file_name", [None, "markov_pfh_values.csv"])
def test_published_markov_pfh(file_name):
    for entry in reference_rows(file_name) if file_name else parsed(MARKOV_PFH):
        result = verify(entry, "average", "markov")
        assert (result.validation.pfh, result.pfh) == close((float(entry["published"]),) * 2, 0.01), entry


def test_mixed_channels_sum_over_both_orders():
    rows = row("s", "a", lambda_du=1e-6, mrt_hours=0), row("s", "b", lambda_du=4e-6, mrt_hours=0)
    result = sispipe.solve(
        fixed({"s": {"units": ["a", "b"]}}, *rows, model={"kind": "iec61508"}, architecture={"beta": 0.1})
    )
    shock = 0.1 * 2e-6
    assert result.pfd_avg == close((1e-6 - shock) * (4e-6 - shock) * 8760**2 / 3 + shock * 8760 / 2, 1e-12)
    assert result.stages[0].common_cause_pfd == close(shock * 8760 / 2, 1e-12)


def test_known_weaknesses_are_named_only_where_they_apply():
    def warnings(lambda_du, demand):
        return " ".join(
            verify_stage(
                "1oo1", {"lambda_du": lambda_du}, model={"kind": "iec61508"}, target={"demand": demand}
            ).warnings
        )

    assert "overstate" in warnings(2e-5, "low")
    assert "not conservative" in warnings(2e-7, "high")
    assert "Annex B" not in warnings(2e-7, "low")
