"""What MLflow has of a run's hazards."""

import yaml

from sispipe.tracking.description import DESCRIPTION_TAG
from tests.analysis.test_hazards import RATES, both, mean_over_a_year, plant
from tests.cli.support import logged_runs
from tests.support import assert_mentions, close
from tests.tracking.support import artifact_folder, call


def test_a_run_has_the_figures_of_each_hazard_and_counts_their_settings(project):
    study = plant(both())
    study["hazards"] |= {
        f"Tank {number}: fire": {"tolerable_per_year": 1e-5, "beta": 0, "causes": both()} for number in range(30)
    }
    (project / "study.yaml").write_text(yaml.safe_dump(study))
    call(project, "sispipe", "study.yaml", "report=false")
    (run,) = logged_runs(project)
    metrics, together = run.data.metrics, mean_over_a_year(0, sum(RATES.values()))
    assert (metrics["hazards"], metrics["hazards_met"], run.data.params["hazards"]) == (31, 1, "31 entries")
    assert metrics["frequency_per_year/Overflow"] == close(together, 1e-9)
    assert metrics["hazard_margin/Tank 7_ fire"] == metrics["lowest_margin"] == close(1e-5 / together, 1e-9)
    assert_mentions(run.data.tags[DESCRIPTION_TAG], "30 of 31 hazards are not kept", "Lowest margin of a hazard: 0.107")
    assert (artifact_folder(run) / "fault_trees" / "SIF-1+SIF-2.xml").is_file()
