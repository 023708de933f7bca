import pytest

from sispipe.domain.formatting import amount, duration
from sispipe.domain.target import Target
from sispipe.output.content.wording import in_words, prices_alike, rounded_down
from sispipe.output.user_text import printable, safe_names


@pytest.mark.parametrize(
    ("hours", "text"),
    [(8760, "1 year"), (17520, "2 years"), (13140, "18 months"), (730, "1 month"), (336, "2 weeks"), (8000, "8,000 h")],
)
def test_an_interval_is_never_rounded_to_a_longer_unit(hours, text):
    assert duration(hours) == text


def test_amounts_have_separators_and_a_column_of_prices_lines_up():
    assert list(map(amount, [1200, 88478.321, 0.02, 2e6])) == ["1,200", "88,478.32", "0.02", "2,000,000"]
    for prices, texts in [([1200, 5], "1,200 5"), ([1200, 450.5], "1,200.00 450.50"), ([1.234, 2], "1.234 2.000")]:
        assert " ".join(map(prices_alike(prices), prices)) == texts


@pytest.mark.parametrize(("value", "text"), [(0.99996, "0.999"), (999.99, "999"), (1 / 1e-3, "1,000"), (1.15, "1.15")])
def test_rounding_never_lifts_a_margin_to_its_target(value, text):
    assert rounded_down(value, 3) == text


def test_every_limit_is_shown_in_words_and_stored_with_its_key():
    target = Target(2, pfd_max=1.25e-3, pfh_max=1e-7, rrf_min=2500, spurious_trips_per_year_max=0.02, budgets={"kg": 9})
    stored = "; ".join(limit.source for limit in target.limits)
    assert "target.spurious_trips_per_year_max = 0.02; target.budgets.kg = 9" in stored
    assert in_words(stored, target) == (
        "SIL 2 (below 1e-2); the required RRF of 2,500; the PFDavg limit of 1.25e-3; the PFH limit of 1e-7 per hour; "
        "the limit of 0.02 spurious trips per year; the kg budget of 9"
    )


def test_control_characters_are_shown():
    assert printable("a\x1b[2J\x00\x9b\r\nλ\t") == "a␛[2J␀[U+009B]\nλ\t"


def test_file_names_are_safe_and_distinct():
    names = ["A/B", "A_B", "a:b", "../up", "..", "CON", "nul.1", "SIF 1.", "炉" * 300, "炉" * 299, "SIF-101"]
    safe = safe_names(names)
    assert (safe["A_B"], safe["A/B"], safe["a:b"], safe["SIF-101"]) == ("A_B", "A_B_2", "a_b_3", "SIF-101")
    assert (safe["../up"], safe[".."], safe["CON"], safe["nul.1"]) == ("_._up", "__", "_CON", "_nul.1")
    assert len({name.casefold() for name in safe.values()}) == len(names)
    assert max(len(name.encode()) for name in safe.values()) < 200


def test_what_holds_a_stage_back_is_shown_in_words():
    stored = "the stage 'a' (max_units = 2, proof_test_hours = 4380 at the shortest, beta = 0.05)."
    shown = "the stage 'a' (max_units allows 2, a test interval of 6 months at the shortest, a beta of 5%)."
    assert in_words(stored, Target(2)) == shown
