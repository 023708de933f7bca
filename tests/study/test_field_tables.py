"""Tables as makers and plants lay them out give their right values, at once or with the line that we print."""

import pytest

import sispipe
from sispipe.output.catalog_tables import catalog_tables
from tests.study.field_tables import SAMPLES, arguments_for, loaded, with_the_remedy
from tests.support import assert_mentions, close, error_of


@pytest.mark.parametrize("name", SAMPLES)
def test_the_right_value(name, tmp_path):
    sample = SAMPLES[name]
    arguments = with_the_remedy(arguments_for(tmp_path, sample))
    assert not any(argument.endswith("=ignore") for argument in arguments)
    result = sispipe.solve(None, arguments)
    first = next(iter(result.functions.values())) if result.functions else result
    assert (first.pfh or first.pfd_avg, first.sil) == (close(sample.figure, 5e-3), sample.sil)


def caveats(study):
    return " ".join(caveat for device in study.devices for caveat in device.caveats)


def test_titles_are_listed_word_for_word_until_they_are_ignored(tmp_path):
    study = loaded(tmp_path, "conditions in titles")
    titles = SAMPLES["conditions in titles"].text.splitlines()[:2]
    assert [(entry.file, entry.place, entry.text) for entry in study.catalog.unread] == [
        ("table.csv", "row 1", titles[0]),
        ("table.csv", "row 2", titles[1]),
    ]
    assert [row[-1] for row in catalog_tables(study, None, 9)[1].rows] == titles
    assert_mentions(error_of(study.config, "strict=true"), "row 1", *titles)
    ignored = "strict=true", "catalog.columns.row_1=ignore", "catalog.columns.mttr_72_hours_pti_3_0_years=ignore"
    assert loaded(tmp_path, "conditions in titles", *ignored).catalog.unread == ()


def test_partial_strokes_in_any_part_of_a_label_are_a_warning(tmp_path):
    assert "partial stroke tests" in caveats(loaded(tmp_path, "partial strokes in a label"))


def test_the_interval_over_a_column_is_that_of_its_average(tmp_path):
    devices = loaded(tmp_path, "a header of two rows", "architecture.proof_test_hours=2 years").devices
    assert [device.pfd_avg_interval_hours for device in devices] == [8760, 8760]


def test_shared_hardware_takes_the_longer_of_two_intervals_with_a_warning(tmp_path):
    study = loaded(tmp_path, "one row for each function")
    assert [stage.proof_test_hours[0] // 8760 for stage in map(study.stage, ("PT-5A/B/C", "PLC-2", "XV-5"))] == [
        1,
        2,
        1,
    ]
    assert_mentions(caveats(study), "'PLC-2'", "2 years")
    assert sispipe.solve(study.config).functions["B"].pfd_avg == close(1.29e-2, 5e-3)


def test_the_line_that_makes_a_figure_one_channels_works(tmp_path):
    line = caveats(loaded(tmp_path, "the PFDavg of each group")).rpartition(" ")[2]
    study = loaded(tmp_path, "the PFDavg of each group", line)
    assert ([len(stage.units) for stage in study.stages], caveats(study)) == ([3, 1, 2], "")


def test_printed_results_name_the_stages_that_they_cover(tmp_path):
    printed = loaded(tmp_path, "results beside rates").function.printed
    assert {(each.figure, each.value, each.stages) for each in printed} == {
        ("pfd_avg", 6.05e-4, ("Sensor", "Ball")),
        ("pfd_avg", 2.65e-5, ("Sensor",)),
        ("pfd_avg", 5.78e-4, ("Ball",)),
    }


def test_an_interval_given_once_is_not_stated_for_the_other_stages(tmp_path):
    stages = loaded(tmp_path, "an interval given once", "~architecture.proof_test_hours").stages
    assert ["proof_test_hours" in stage.assumed for stage in stages] == [False, True, True]


def test_what_each_channel_holds_is_said_in_words(tmp_path):
    words = catalog_tables(loaded(tmp_path, "a row without a tag"), None, 9)[1].rows[0][-1]
    assert words == "3 channels, of which 2 must work; each has its own Sensor + Amplifier; tested every 1 year"


@pytest.mark.parametrize("header", ["λDU", "λ DU", "Λdu", "lambda_du;β"])
def test_a_greek_code_page_is_named_as_an_encoding(header, tmp_path):
    (tmp_path / "sheet.csv").write_bytes(f"Model;{header}\nX;1e-7".encode("cp1253"))
    assert_mentions(error_of({"catalog": {"file": tmp_path / "sheet.csv"}}), "encodings", "UTF-8")


def test_a_condition_in_the_label_of_a_rating_is_listed_as_unread(tmp_path):
    (tmp_path / "sheet.csv").write_text("Model;λDU;SIL capability (redundant)\nX;1e-7;3", encoding="utf-8")
    study = {"catalog": {"file": tmp_path / "sheet.csv"}, "architecture": {"units": 1}}
    assert_mentions(error_of(study, "strict=true"), "the label of", "(redundant)")
