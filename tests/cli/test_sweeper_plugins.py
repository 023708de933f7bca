"""A sweeper plugin picks the jobs, and the rest works as for any sweep."""

import importlib.util
import math
import re
import shlex

import pytest
import yaml
from hydra.core.config_store import ConfigStore

from sispipe import InputError
from sispipe.study.config.composition.composer import Command, Composer
from tests.cli.support import QUICK, logged_runs, summary_rows
from tests.support import assert_mentions, error_of, unavailable
from tests.tracking.support import call

OPTUNA = ("-m", "hydra/sweeper=optuna")


@pytest.fixture(autouse=True)
def optuna_extra():
    if importlib.util.find_spec("optuna") is None:
        unavailable("the optuna extra is not installed")


def outcome_in(folder):
    return yaml.safe_load(max(folder.glob("outputs/*/*/optimization_results.yaml")).read_text(encoding="utf-8"))


def test_the_tuning_experiment_is_summarised_logged_and_repeated(folder_with_store):
    small = ("hydra.sweeper.n_trials=3", "optimizer.generations=1", "optimizer.population=8", "target=sil2")
    done = call(folder_with_store, "sispipe", "+experiment=ga_tuning", *small)
    rows, outcome = summary_rows(folder_with_store), outcome_in(folder_with_store)
    best = min(rows, key=lambda row: float(row["cost"]))
    assert (done.returncode, len(rows), outcome["best_value"]) == (0, 3, float(best["cost"]))
    assert {key: str(value) for key, value in outcome["best_params"].items()} == {
        key.removeprefix("swept."): value for key, value in best.items() if key.startswith("swept.")
    }
    assert_mentions(done.stdout, f"Best: #{best['job']} ", "To see it in MLflow: sispipe-ui")
    assert {run.data.params["mutation_probability"] for run in logged_runs(folder_with_store)} == {
        f"{float(row['swept.optimizer.mutation_probability']):.4g}" for row in rows
    }
    page = next(folder_with_store.glob("outputs/*/*-sweep/report.html")).read_text(encoding="utf-8")
    assert page.count("<svg") == len(outcome["best_params"]) == 3

    call(folder_with_store, *shlex.split(re.search("To repeat it: (.*)", done.stdout)[1]), *QUICK)
    assert len(list(folder_with_store.glob("outputs/*/*/optimization_results.yaml"))) == 2
    assert outcome_in(folder_with_store) == outcome


@pytest.mark.parametrize(
    ("targets", "best", "words"), [("sil3,sil4", 20400, "Best: "), ("sil4", math.inf, "no best one")]
)
def test_a_job_without_a_design_is_worse_than_any_other(targets, best, words, tmp_path):
    sweep = ("hydra/sweeper/sampler=grid", "case=three_suppliers", f"target={targets}", "seed=-1,0", "name=1.10")
    done = call(tmp_path, "sispipe", *OPTUNA, *sweep, *QUICK)
    assert {"infeasible", "bad_input"} <= {row["status"] for row in summary_rows(tmp_path)}
    assert (done.returncode, outcome_in(tmp_path)["best_value"]) == (2, best)
    assert_mentions(done.stdout, words, "name=1.10 ")


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("hydra.sweeper.direction=maximize", "target.objective"),
        ("hydra.sweeper.direction=[minimize,minimize]", "target.objective"),
        ("hydra.sweeper.storage=sqlite:///trials.db", "Leave it out"),
        ("architecture.beta=interval(0.2,0.1)", "Check the swept values"),
    ],
)
def test_what_the_sweeper_cannot_do_is_bad_input(override, words, tmp_path):
    done = call(tmp_path, "sispipe", *OPTUNA, "seed=0,1", override, *QUICK)
    assert (done.returncode, words in done.stderr) == (2, True)


def test_cfg_lists_the_ranges_and_solve_refuses_them(tmp_path):
    shown = call(tmp_path, "sispipe", "+experiment=ga_tuning", "--cfg", "job").stdout
    assert ("interval(0.2, 1.0)" in shown, yaml.safe_load(shown)["optimizer"]["crossover_probability"]) == (True, 0.2)
    assert "hydra.mode=RUN" in error_of(None, "+experiment=ga_tuning")


def test_without_the_plugin_the_error_names_the_extra(monkeypatch):
    Composer(Command(None, ["+experiment=ga_tuning"]))  # Hydra has then found its plugins
    monkeypatch.delitem(ConfigStore.instance().repo["hydra"]["sweeper"], "optuna.yaml")
    with pytest.raises(InputError, match=re.escape('pip install ".[optuna]"')):
        Composer(Command(None, ["+experiment=ga_tuning"]))
