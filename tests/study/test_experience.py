"""Rates from the failures that a plant has seen."""

import math
import re
import shlex

import pytest
from scipy.stats import poisson

import sispipe
from sispipe import InputError
from sispipe.analysis.advice.printed_figures import printed_figures
from sispipe.study import load_study
from tests.study.support import only_device, table_with
from tests.support import ROOT
from tests.tracking.support import call

SEEN = {"observed_failures": 1, "observed_hours": 400_000}
BOUND_PER_HOUR = 1.7423e-6  # of that experience, with a stated rate of 1e-6


def study(target=None, **row):
    components = [{"stage": "s", "name": "u", "cost": 1, **row}]
    return {"catalog": {"components": components}, "architecture": {"units": 1}, "target": target or {}}


def device(*overrides, **row):
    (only,) = load_study(study(**row), overrides).devices
    return only


@pytest.mark.parametrize(
    ("failures", "hours", "stated", "confidence", "per_hour"),
    [
        (2, 5_000, None, "60%", 6.211e-4),  # Smith, Reliability, Maintainability and Risk: chi-squared is 6.21
        (1, 400_000, None, "70%", 6.098e-6),
        (1, 400_000, 1e-6, "70%", BOUND_PER_HOUR),
        (0, 5_000_000, 1e-6, "70%", 2.0066e-7),
        (1, 400_000, 0, "70%", 6.098e-6),
    ],
)
def test_the_reference_figures(failures, hours, stated, confidence, per_hour):
    used = device(f"model.confidence={confidence}", observed_failures=failures, observed_hours=hours, lambda_du=stated)
    assert used.lambda_du_per_hour == pytest.approx(per_hour, rel=1e-4)


def test_at_the_classical_bound_so_few_failures_have_the_chance_that_is_left():
    used = device("model.confidence=0.9", observed_failures=7, observed_hours=1e6)
    assert poisson.cdf(7, used.lambda_du_per_hour * 1e6) == pytest.approx(0.1)


@pytest.mark.parametrize(
    "stated",
    [
        {"failure_rate": 1e-6},
        {"pfh": 1e-6},
        {"mtbf_hours": 1e6},
        {"lambda_d": 4e-6, "dc": 0.75},
        {"pfd_avg": 1 + math.expm1(-8.76e-3) / 8.76e-3, "pfd_avg_interval_hours": 8760},
    ],
    ids=str,
)
def test_any_stated_rate_is_the_prior(stated):
    used = device(**stated, **SEEN)
    assert [used.undetected_per_hour, used.for_pfh.undetected_per_hour] == pytest.approx([BOUND_PER_HOUR] * 2, rel=1e-4)
    assert (used.lambda_dd_per_hour, used.repair_hours) == (device(**stated).lambda_dd_per_hour, 8)


@pytest.mark.parametrize("other", [{"pfd_avg": 1e-4, "dc": 0.9}, {"mttfd_hours": 2e6}], ids=str)
def test_a_printed_pfh_is_the_prior_of_the_pfh(other):
    used = device(pfh=1e-6, **other, **SEEN).for_pfh
    assert used.lambda_du_per_hour == pytest.approx(BOUND_PER_HOUR, rel=1e-4)
    assert used.lambda_dd_per_hour == device(pfh=1e-6, **other).for_pfh.lambda_dd_per_hour


@pytest.mark.parametrize("validator", ["markov", "monte_carlo"])
def test_the_search_and_the_validators_use_the_bound(validator):
    result = sispipe.solve(study(**SEEN, mttr_hours=0), [f"validator={validator}"])
    failures = 6.098e-6 * 8760
    assert result.pfd_avg == pytest.approx(1 + math.expm1(-failures) / failures, rel=1e-3)
    assert result.to_dict()["validation"]["verdict"] == "confirmed"


@pytest.mark.parametrize("route", ["1h", "2h"])
@pytest.mark.parametrize(("detected", "failures", "hours"), [(1.6e-8, 9, 1e6), (1.4e-8, 0, 1e10)])
def test_the_route_keeps_to_the_certificate(route, detected, failures, hours):
    """The coverage lies just above or below 60%, and the experience would carry it across."""
    row = {"lambda_du": 1e-8, "lambda_dd": detected, "lambda_su": 0, "device_type": "B"}
    seen = study({"route": route}, **row, observed_failures=failures, observed_hours=hours)
    assert sispipe.solve(seen).sil == ({"1h": 1, "2h": 2}[route] if failures else 0)


def test_a_makers_figure_is_compared_with_the_certificates_rate():
    loaded = load_study(study(lambda_du=1e-6, pfh=1e-6, **SEEN))
    (figure,) = printed_figures(loaded, loaded.stages[0], *loaded.devices)
    assert figure.own == pytest.approx(1e-6, rel=0.01)


@pytest.mark.parametrize(("failures", "is_warned"), [(0, False), (3, False), (4, True)])
def test_an_implausible_rate_is_a_warning(failures, is_warned):
    """Where one failure is expected, three or more have a chance of 8.0%, and four or more 1.9%."""
    result = sispipe.solve(study(lambda_du=1e-6, observed_failures=failures, observed_hours=1e6))
    assert ["1.9%" in warning for warning in result.warnings if "implausible" in warning] == [True] * is_warned


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("observed_hours", "438000"),
        ("observed_hours", "50 unit-years"),
        ("Observed unit-years", "50"),
        ("Operating hours", "438000"),
        ("observed_years", "50"),
        ("Observed service (unit-years)", "50"),
    ],
)
def test_service_in_hours_or_unit_years(tmp_path, header, cell):
    assert only_device(tmp_path / "a.csv", table_with(f"Failures seen;{header}", f"1;{cell}")).observed_hours == 438_000


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"lambda_du": 1e-6, "observed_failures": 0}, "observed_failures without observed_hours"),
        ({"observed_hours": 1e5}, "observed_hours without observed_failures"),
        ({**SEEN, "observed_failures": 0.5}, "number of failures"),
        ({**SEEN, "observed_hours": 0}, "is zero"),
        ({**SEEN, "pfd": 0.01}, "cannot change a pfd"),
        ({**SEEN, "failure_rate_low": 1e-7, "failure_rate_medium": 2e-7, "failure_rate_high": 3e-7}, "has three"),
    ],
)
def test_what_has_no_meaning_is_refused(row, words):
    with pytest.raises(InputError, match=rf"components\[0\].*{words}"):
        device(**row)


def test_a_confidence_needs_experience():
    with pytest.raises(InputError, match="confidence cannot take effect"):
        device("model.confidence=0.9", lambda_du=1e-6)


def test_each_part_of_an_assembly_has_its_own():
    both = study(lambda_du=1e-6, **SEEN)
    both["catalog"]["components"].append({"stage": "s", "name": "v", "cost": 1, "lambda_du": 2e-7})
    both["catalog"]["assemblies"] = [{"stage": "s", "name": "uv", "parts": ["u", "v"]}]
    rates = [part.lambda_du_per_hour for part in load_study(both).devices]
    assert rates == pytest.approx([BOUND_PER_HOUR, 2e-7], rel=1e-4)


def register(tmp_path, text, **more):
    (tmp_path / "loops.csv").write_text(text, encoding="utf-8")
    return load_study({"register": {"file": tmp_path / "loops.csv"}, **more})


def test_a_register_adds_its_experience_to_a_device_of_the_catalog(tmp_path):
    text, catalog = "Tag,Model,Observed failures,Observed hours\nA,u,1,400000\nB,u\n", study(lambda_du=1e-6)["catalog"]
    rates = [used.lambda_du_per_hour for used in register(tmp_path, text, catalog=catalog).devices]
    assert rates == pytest.approx([BOUND_PER_HOUR, 1e-6], rel=1e-4)
    for old, new, words in [("A,u", "A,uu", "not in the catalog"), (",400000", "", "without observed_hours")]:
        with pytest.raises(InputError, match=f"row 2.*{words}"):
            register(tmp_path, text.replace(old, new), catalog=catalog)
    with pytest.raises(InputError, match=r"row 2.*cannot change a pfd"):
        register(tmp_path, text, catalog=study(pfd=0.01)["catalog"])


def test_a_register_may_have_experience_alone_but_not_beside_a_groups_figure(tmp_path):
    (used,) = register(tmp_path, "Tag,Voting,Observed failures,Observed hours\nA,1oo2,1,400000\n").devices
    assert used.lambda_du_per_hour == pytest.approx(6.098e-6, rel=1e-4)
    with pytest.raises(InputError, match=r"row 2.*whole 1oo2"):
        register(tmp_path, "Tag,Voting,PFDavg,Observed failures,Observed hours\nA,1oo2,1e-4,1,400000\n")


def test_the_story_of_the_manual_prints_what_it_says(tmp_path):
    page = (ROOT / "docs" / "running-plant.md").read_text(encoding="utf-8")
    story = page.partition("## Failures have been seen")[2].partition("\n## ")[0]
    codes = []
    for form, text in re.findall(r"```(\w+)\n(.*?)```", story, re.DOTALL):
        if form != "console":
            (tmp_path / f"trip.{form}").write_text(text, encoding="utf-8")
            continue
        command, *shown = text.splitlines()
        ran = call(tmp_path, *shlex.split(command)[1:], "tracking=none", "report=false", "strict=true")
        codes.append(ran.returncode)
        for line in shown:
            assert " ".join(line.split()) in " ".join(ran.stdout.split())
    assert [code == 0 for code in codes] == [True, False, True, True]


@pytest.mark.parametrize(("confidence", "valves", "hours"), [(0.7, 1, 4380), (0.9, 2, 8760)])
def test_more_confidence_takes_a_second_valve(confidence, valves, hours):
    case = ["case=in_service", f"model.confidence={confidence}", "validator=none"]
    found = sispipe.solve(None, case)
    assert (found.design["valve"]["units"], found.design["valve"]["proof_test_hours"]) == (["XV-A"] * valves, hours)
