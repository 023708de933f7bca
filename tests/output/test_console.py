import io
import time
from dataclasses import replace

import pytest
from rich.cells import cell_len
from rich.console import Console

from sispipe.output.console import new_console, print_table, progress_bar
from sispipe.output.tables import TextTable
from tests.output.support import UNCHECKED, console_text, plant_config, reactor, searched_plant, solved
from tests.support import assert_mentions


def printed(table, width):
    console = new_console()
    console.file, console.width = io.StringIO(), width
    print_table(console, table)
    return console.file.getvalue().splitlines()


def test_a_function_is_told_in_an_engineers_words():
    text = console_text(*solved(None, "case=hipps", currency="EUR"))
    assert_mentions(text, "[3, 3, 2]: 2oo3, 2oo3, 1oo2", "61,800 EUR", "2 years", "0.02 spurious trips per year")
    assert [word for word in ("spurious_trips", "17520") if word in text] == []


def test_subsystems_and_installed_units():
    text = console_text(*reactor())
    assert_mentions(text, "[3, 2, 2]: 1oo2 of (2oo3, 1oo2), 1oo2", "34,450.50 EUR, without the 2 units", "subtotal")
    assert "ok: SIL 2 by probability only. " in text


def test_a_missed_limit_is_named_in_words_and_its_setting_can_be_found():
    text = console_text(*solved(None, "target.budgets.cost=900"), width=1000)
    assert_mentions(text, "limited by the cost budget of 900", "set target.budgets.cost.")
    assert "cost = 900" not in text


@pytest.mark.parametrize("width", [40, 60, 80])
def test_no_line_is_wider_than_the_terminal(width):
    long_names = plant_config(["Überdruck im Abscheider " * 5 + "A", "高圧" * 40])
    for study, result in (solved(None, "case=hipps"), reactor(), searched_plant(), solved(long_names)):
        lines = console_text(study, result, width).splitlines()
        assert max(map(cell_len, lines)) <= width


def test_numbers_stand_to_the_right_and_text_to_the_left():
    table = TextTable("T", ["Name", "Price", "Test"], [("a", "900", "1 year"), ("bbbbb", "12,000", "-")])
    assert printed(table, 80)[4:] == ["a         900  1 year", "bbbbb  12,000       -"]


def test_a_wide_table_is_continued_with_its_numbers_whole():
    numbers = [f"1.2{digit}e-7" for digit in range(10)]
    lines = printed(TextTable("T", ["Name", *"abcdefghij"], [("PT-1", *numbers)]), 50)
    rows = [line.split()[1:] for line in lines if line.startswith("PT-1")]
    assert (rows, "T, continued" in lines) == ([numbers[:5], numbers[5:]], True)


def test_a_plant_has_a_line_to_a_function_and_the_misses_first():
    text = console_text(*searched_plant(), width=80)
    lines = [" ".join(line.split()) for line in text.splitlines() if line.startswith("SIF-") and ":" not in line]
    assert lines == [
        "SIF-1 MISSED SIL 2, RRF 9,000 (3*) 2.00e-4 0.555 PFDavg",
        "SIF-3 UNCONFIRMED SIL 2 (2*) 5.24e-3 1.90 validator",
        "SIF-2 NO DESIGN SIL 2 - - - -",
        "SIF-4 met SIL 2 2* 5.24e-3 1.90 PFDavg",
    ]
    words = " ".join(text.split())
    assert_mentions(words, "Kept from being cheaper by", "not independent layers", "leave out 2 functions")
    assert "infeasible: The SIL of 3 functions is by probability only." in words


def test_a_plant_without_prices_or_without_any_design():
    assert "Cost no prices" in " ".join(console_text(*solved(plant_config(has_prices=False))).split())
    study, result = searched_plant()
    nothing = replace(
        result, plant=None, shared_stages=(), functions=dict.fromkeys(result.functions, result.functions["SIF-2"])
    )
    assert console_text(study, nothing).count("NO DESIGN") == 4


def test_an_unproven_search_says_how_much_could_still_be_saved():
    study, result = solved(None)
    unproven = replace(result, proven_optimal=False)
    vars(unproven).update(bound=1080.0, gap=0.1)
    assert "nothing can be better than 1,080, a gap of 10%" in console_text(study, unproven)


def test_a_name_cannot_steer_the_terminal():
    study, result = solved(None)
    text = console_text(replace(study, name="a\x1b[2Jb"), result)
    assert ("a␛[2Jb" in text, "\x1b" in text) == (True, False)


def test_a_small_plant_shows_the_design_of_every_stage_and_a_large_one_does_not():
    assert "PT-2 1oo1 S, 1 year SIF-2" in " ".join(console_text(*solved(plant_config())).split())
    large = plant_config([f"SIF-{number}" for number in range(60)], validator=UNCHECKED)
    assert "1oo1 S" not in console_text(*solved(large))


def test_a_bar_appears_only_on_a_terminal_and_after_a_moment(monkeypatch):
    def shown(seconds, count=(0, 0), is_terminal=True):
        console = Console(file=io.StringIO(), force_terminal=is_terminal, force_interactive=True, _environ={})
        with progress_bar(console, "Step") as progress:
            progress(*count)
            time.sleep(seconds)
        return console.file.getvalue()

    assert shown(0, (1, 2)) == ""
    monkeypatch.setattr("sispipe.output.console._SECONDS_WITHOUT_A_BAR", 0)
    assert_mentions(shown(0.2, (1, 2)), "Step", "1/2", "0:00:0")
    after_the_loop = shown(0.2, (2, 2))
    assert ("Step" in after_the_loop, "2/2" in after_the_loop) == (True, False)
    assert shown(0.2, is_terminal=False) == ""
