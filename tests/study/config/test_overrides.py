"""Text on the command line stays as it was typed."""

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Transformer

from sispipe.study import compose, load_study
from sispipe.study.config.composition.overrides import Override
from tests.support import row, study_of

LIKE_OTHER_TYPES = ["2024_01", "010", "1.10", "1e3", "1E3", "+5", "-0", ".5", "5.", "inf", "NaN", "true", "FALSE", "12"]


@pytest.mark.parametrize("text", LIKE_OTHER_TYPES)
def test_text_that_looks_like_a_number_or_a_flag(text):
    keys = ["name", "tracking.experiment", "document.revision", "catalog.components.0.name", "catalog.sheet"]
    overrides = [f"{key}={text}" for key in keys]
    overrides += [f"architecture.stages.s.tags=[{text},{text}]", f"functions={{{text}:{{description:{text}}}}}"]
    config = compose(study_of(row("s", "u", pfd=0.1)), overrides).config()
    found = [config["name"], config["tracking"]["experiment"], config["document"]["revision"]]
    found += [str(config["catalog"]["components"][0]["name"]), config["catalog"]["sheet"]]
    found += [*config["architecture"]["stages"]["s"]["tags"], config["functions"][text]["description"]]
    assert found == [text] * 8


def test_null_is_text_only_where_a_key_cannot_be_null():
    overrides = ["name=null", "tracking.experiment=NULL", "document.id=null", "document.site='null'", "target.sil=null"]
    study = load_study(None, overrides)
    assert (study.name, study.tracking.experiment) == ("null", "NULL")
    assert (study.document.id, study.document.site, study.target.sil) == (None, "null", None)


def test_numbers_and_flags_are_still_read():
    study = load_study(None, ["seed=1_000", "target.pfd_max=1e-3", "report=False", "catalog.components.0.cost=1.250"])
    assert (study.seed, study.target.pfd_max, study.report) == (1000, 0.001, False)
    assert study.stages[0].components[0].cost == 1.25


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("name=1.10,1.20,2024_01", ["1.10", "1.20", "2024_01"]),
        ("name=choice(1.10,true)", ["1.10", "true"]),
        ("name='a,b',6 months,'é ${x}'", ["a,b", "6 months", "é ${x}"]),
        ("name=l'unité (2) \\", ["l'unité (2) \\"]),
        ("architecture.beta=range(0.0,0.3,0.10)", [0.0, 0.1, 0.2]),
        ("architecture.vote=[1,2],[3]", [[1, 2], [3]]),
        ("seed=sort(10,9)", [9, 10]),
        ("target=glob(sil*,exclude=sil4)", ["sil1", "sil2", "sil3"]),
        ("target={sil:1},{sil:2}", [{"sil": 1}, {"sil": 2}]),
        ("~target.sil", [None]),
    ],
)
def test_the_values_of_a_sweep_survive_being_saved(typed, values):
    override = Override.typed(typed)
    saved = Override.typed("=".join(override.as_parameter()))
    assert [choice.value for choice in override.choices()] == [choice.value for choice in saved.choices()] == values
    assert [Override.typed(choice.text).value for choice in override.choices()] == as_read_again(values)
    assert override.text == typed


def as_read_again(values):
    """A typed number stays text until the schema reads it."""
    return [str(value) if isinstance(value, float) else value for value in values]


@pytest.mark.parametrize(
    "typed", ["name=1.10,é,6 months,'a,b',null", "architecture.beta=null,0.10,0.5,2%", "target=glob(sil*)"]
)
def test_a_sweeper_plugin_gives_each_listed_value_back_unchanged(typed):
    override = Override.typed(typed)
    parsed = OverridesParser.create().parse_override(override.for_sweeper())
    given = [Override.typed(f"{override.key}={value}") for value in parsed.sweep_iterator(Transformer.encode)]
    assert [choice.value for choice in given] == [choice.value for choice in override.choices()]


def test_text_in_an_option_of_the_users(tmp_path):
    (tmp_path / "tracking").mkdir()
    (tmp_path / "tracking" / "mine.yaml").write_text("experiment: 2024_01")
    assert compose(None, ["tracking=mine"], [tmp_path]).config()["tracking"]["experiment"] == "2024_01"
