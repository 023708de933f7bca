import html
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from sispipe.output.report.figures.plot import Plot, linear_axis, risk_axis
from tests.output.support import UNCHECKED, Page, plant_config, reactor, searched_plant, solved
from tests.support import assert_mentions, fixed, row


@pytest.fixture(scope="module")
def reactor_page(tmp_path_factory):
    return Page(tmp_path_factory.mktemp("reactor"), *reactor())


def test_the_head_identifies_the_document_and_has_places_to_sign(reactor_page):
    assert reactor_page.rows[:3] == [
        ["Document", "R-100", "Revision", "B", "Site", "North"],
        ["Author", "Instruments", "Date", "", "Signature", ""],
        ["Checker", "", "Date", "", "Signature", ""],
    ]
    assert "SIL 2 by probability only, not validated" in reactor_page.text


def test_the_diagram_draws_the_function_as_it_is_built(reactor_page):
    diagram = reactor_page.text.partition("Block diagram")[2].partition("Every block")[0]
    # Table D.5 multiplies the beta of 2oo3 by 1.5.
    assert_mentions(diagram, "sensors 1oo2, β 2%", "PT 2oo3, β 15%", "PT-1B PT-A installed", "Solenoid → Ball")
    assert_mentions(diagram, "1 year, staggered", "bypassed for 4 h", "every 3 months", "replace TT-A every 5 years")
    assert diagram.count("installed") == 2


def test_a_subsystem_has_a_subtotal(reactor_page):
    subtotals = [cells[:7] for cells in reactor_page.rows if "subtotal" in cells]
    assert subtotals == [
        ["sensors", "1oo2", "subtotal", "-", "3", "2%", "3,250.50"],
        ["final", "series", "subtotal", "-", "1", "-", "31,200.00"],
    ]


def test_installed_units_that_are_kept_cost_nothing(reactor_page):
    assert ["PT", "PT-1A, PT-1B, PT-1C", "PT-A", "-", "3", "2", "1", "1,450.50", "1,450.50"] in reactor_page.rows
    assert ["Total", *[""] * 7, "34,450.50"] in reactor_page.rows
    assert "not kept: 1 x PT-old" in reactor_page.text


def test_the_plan_gives_each_channel_its_time(reactor_page):
    start = next(place for place, cells in enumerate(reactor_page.rows) if "Proof test every" in cells)
    staggered, bypassed, valves = ([cells[3], *cells[6:]] for cells in reactor_page.rows[start + 1 : start + 4])
    assert staggered == ["1 year", "100%", "PT-1A: 1 year\nPT-1B: 4 months\nPT-1C: 8 months", *"----"]
    assert bypassed[2:] == ["channel 1: 18 months\nchannel 2: 18 months + 4 h", "4 h", "-", "-", "TT-A every 5 years"]
    assert valves == ["2 years", "80% to 100%", "2 years", "-", "3 months", "50% to 90%", "-"]


def test_tags_are_not_guessed_among_different_types(tmp_path):
    rows = row("s", "A", pfd=0.1), row("s", "B", pfd=0.2)
    config = fixed({"s": {"units": ["B", "A"]}}, *rows, architecture={"stages": {"s": {"tags": ["T1", "T2"]}}})
    text = Page(tmp_path, *solved(config)).text
    assert ("T1, T2" in text, "T1 A" in text) == (True, False)


def test_a_plant_counts_a_shared_stage_once_and_says_who_uses_it(tmp_path):
    page = Page(tmp_path, *solved(plant_config(), currency="USD"))
    assert_mentions(page.text, "1 of 3 functions does not meet its target; every SIL is by probability only")
    assert [cells[:2] for cells in page.rows if cells[0].startswith("SIF")][:2] == [
        ["SIF-3", "MISSED"],
        ["SIF-1", "met"],
    ]
    for cells in (["S", "3", "1,000", "3,000"], ["V", "1", "20,000", "20,000"], ["Total", "", "", "23,000"]):
        assert cells in page.rows
    assert ["PT-2", "1oo1 S, 1 year", "", "●", ""] in page.rows
    assert_mentions(page.sections[2], "Closes on PT-3", "the required RRF of 1,000")
    assert_mentions(page.text, "Warning:", "Average model")
    assert ("not independent layers" in page.text, "rrf_min" in page.text) == (True, False)


def test_functions_without_a_design_claim_no_sil_and_are_not_bought(tmp_path):
    page = Page(tmp_path, *searched_plant())
    closest, nothing, unconfirmed, met = page.sections
    assert_mentions(closest, "misses the required RRF of 9,000", "is not built", "not achieved", "XV 1oo3")
    assert_mentions(nothing, "NO DESIGN", "time limit")
    assert ["· SIL" in section for section in (closest, unconfirmed, met)] == [False, False, True]
    assert_mentions(page.text, "3 of 4 functions are not shown to meet")
    for cells in (["XV", "1oo1 V, 1 year", "4", "SIF-4"], ["PT-1", "not designed", "●", "", "", ""]):
        assert cells in page.rows
    assert ["S", "2", "1,000", "2,000"] in page.rows


def test_a_plant_in_which_nothing_was_designed(tmp_path):
    study, result = searched_plant()
    functions = dict.fromkeys(result.functions, result.functions["SIF-2"])
    page = Page(tmp_path, study, replace(result, plant=None, shared_stages=(), functions=functions))
    assert (len(page.sections), "Bill of materials" in page.text) == (4, False)


def test_a_plant_over_its_budget_does_not_pass(tmp_path):
    config = plant_config(target={"budgets": {"cost": 5000}})
    del config["functions"]["SIF-3"]["target"]["rrf_min"]
    assert_mentions(Page(tmp_path, *solved(config)).text, "The plant exceeds its budgets", "the cost budget of 5,000")


def test_a_plant_of_one_function_reads_as_a_function(tmp_path):
    assert_mentions(Page(tmp_path, *solved(plant_config(["only"]))).text, "only: Closes on PT-1", "PFD over time")


@pytest.mark.parametrize("names", [["A"], ["A", "B"]])
def test_without_prices_nothing_is_priced(names, tmp_path):
    page = Page(tmp_path, *solved(plant_config(names, has_prices=False)))
    assert (["Cost", "no prices"] in page.rows, ["XV", "V", "1"] in page.rows) == (True, True)
    assert [word for word in ("Total", "Price", "Cost against") if word in page.text] == []


def test_nothing_is_left_out_of_a_large_plant(tmp_path):
    names = [f"SIF-{number}" for number in range(210)]
    config = plant_config(names, validator=UNCHECKED)
    config["catalog"]["components"] += [row("sensor", f"S{number}", lambda_du=1e-7) for number in range(210)]
    for number in range(210):
        config["architecture"]["stages"][f"PT-{number + 1}"]["units"] = [f"S{number}"]
    page = Page(tmp_path, *solved(config))
    assert [section.split()[0] for section in page.sections] == names
    assert ["XV", "1oo1 V, 1 year", ", ".join(names)] in page.rows
    assert {f"S{number}" for number in range(210)} <= {cell for row in page.rows if "1.0e-7" in row for cell in row}


def test_users_text_is_no_markup(tmp_path):
    text = '</style><script>"\x07'
    config = plant_config(["<script>", "b"], document={"id": "id"})
    study, result = solved(config)
    page = Page(tmp_path, replace(study, name=text, document=replace(study.document, id=text)), result)
    assert ("<script" in page.html, '</style><script>"␇' in page.text) == (False, True)


def test_a_chart_puts_values_where_its_axes_say():
    plot = Plot(linear_axis("x", [0, 10], is_padded=False), risk_axis("y", [2e-4, 5e-3], "low"))
    assert [text for _, text in plot.across.ticks] == ["0", "2", "4", "6", "8", "10"]
    assert ([text for _, text in plot.up.ticks], plot.up.bands) == (
        ["1e-4", "1e-3", "1e-2"],
        [(1e-3, 1e-2, 2), (1e-4, 1e-3, 3)],
    )
    assert (plot.x(5), plot.y(1e-3), plot.y(0)) == (
        (plot.left + plot.right) / 2,
        (plot.top + plot.bottom) / 2,
        plot.bottom,
    )


@pytest.mark.parametrize(
    "values", [[0, 0], [7, 7], [1e-12, 3e-12], [5.019918, 5.019919], [1e14, 3e14], [4.61e-4, 4.62e-4]]
)
def test_an_axis_has_distinct_labels_around_any_values(values):
    axis = linear_axis("x", values)
    assert 2 <= len({text for _, text in axis.ticks}) == len(axis.ticks) <= 8
    assert axis.low <= values[0] <= values[1] <= axis.high


def test_a_runs_report_does_not_wait_for_matplotlib():
    check = "import sys, sispipe.output.report.run_page; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_an_assumption_of_several_functions_is_said_once_and_none_is_lost(tmp_path):
    study, result = solved(None, "case=terminal")
    page = Page(tmp_path, study, result)
    for words in ("Average model:", "is replaced, and then as new", "shuts the process down"):
        assert page.text.count(words) == 1
    listed = re.findall(r'<li>([^<]*)\n<ul class="aside">(.*)</ul>', html.unescape(page.html))
    told = {
        (function, text.replace("…", named))
        for text, entries in listed
        for functions, named in re.findall(r"<li>For ([^:<]*)(?:: )?(.*?)</li>", entries)
        for function in functions.split(", ")
    }
    common = set.intersection(*(set(own.assumptions) for own in result.functions.values()))
    for (name, own), section in zip(result.functions.items(), page.sections, strict=True):
        assert all((name, text) in told or text in section for text in set(own.assumptions) - common)
    assert all(
        text in (*result.functions[name].assumptions, *result.functions[name].validation.notes) for name, text in told
    )


def test_the_votes_and_the_length_of_a_list_of_names_make_no_new_assumption(tmp_path):
    study, result = solved(plant_config())
    texts = ["Of PT-1 (2oo3): said.", "Of PT-2 (2oo4), XV (2oo3) and 2 more: said.", "Only PT-3 has this."]
    pairs = zip(result.functions.items(), texts, strict=True)
    functions = {name: replace(own, assumptions=(text,)) for (name, own), text in pairs}
    page = Page(tmp_path, study, replace(result, functions=functions))
    assert_mentions(page.text, "Of …: said.", "For SIF-2: PT-2 (2oo4), XV (2oo3) and 2 more")
    assert "Only PT-3 has this." in page.sections[2]
