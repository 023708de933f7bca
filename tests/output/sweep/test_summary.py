import csv
from dataclasses import replace
from pathlib import Path

import pytest

from sispipe.output.sweep.job_row import JobRow
from sispipe.output.sweep.page import write_sweep_report
from sispipe.output.sweep.panels import MOST_LINES, panels_of
from sispipe.output.sweep.summary import Summary
from sispipe.pipeline import run_study
from sispipe.study import load_study
from tests.output.sweep.support import summary_of, two_hundred_jobs
from tests.support import assert_mentions, fixed, row

FOUND = {"cost": 5, "pfd_avg": 0.01}


def solved(study, *jobs):
    studies = [load_study(study, overrides) for overrides in jobs]
    return Summary(
        [JobRow.of(job, jobs[job], Path(str(job)), study, run_study(study)) for job, study in enumerate(studies)]
    )


def cells(table):
    return [dict(zip(table.headers, cells, strict=True)) for cells in table.rows]


def csv_rows(summary, folder):
    summary.write_csv(folder)
    with (folder / "summary.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_table_names_the_votes_and_the_minimised_figure():
    summary = solved(None, ["case=hipps"])
    for room, design in [(200, "2oo3 PS-Switch, 2 years; 2oo3 Relay-Trip"), (10, "2oo3; 2oo3; 1oo2")]:
        (job,) = cells(summary.jobs_table(room))
        assert (job["Design"][: len(design)], job["Lifecycle cost (minimised)"][:6]) == (design, "88,478")


def test_a_narrow_table_keeps_the_test_intervals_where_the_jobs_differ_in_them():
    study = {"catalog": {"components": [row("s", "plain", 1, lambda_du=1e-6)]}, "target": {"sil": 1}}
    summary = solved(study, *([f"architecture.proof_test_hours={hours}"] for hours in (4380, 8760)))
    assert [job["Design"] for job in cells(summary.jobs_table(5))] == ["1oo1, 6 months", "1oo1, 1 year"]


def test_a_plant_is_shown_by_what_differs_from_the_first_job():
    offers = [row("s", "plain", 1, lambda_du=1e-6), row("s", "good", 5, lambda_du=1e-7)]
    plant = {
        "catalog": {"components": offers},
        "architecture": {"max_units": 1, "stages": {"A": {"uses": "s"}, "B": {"uses": "s"}}},
        "functions": {"one": {"stages": ["A"]}, "two": {"stages": ["B"]}},
        "target": {"sil": 1},
    }
    summary = solved(plant, *([f"functions.two.target.sil={sil}"] for sil in (1, 2, 3, 4)))
    assert [(job["Functions met"], job["Design"]) for job in cells(summary.jobs_table(200))] == [
        ("2 of 2", "2 stages: 2 x 1oo1"),
        ("2 of 2", "as job 0"),
        ("2 of 2", "as job 0, but B: 1oo1 good, 1 year"),
        ("1 of 2", "1 stage: 1 x 1oo1"),
    ]
    assert cells(summary.jobs_table(5))[2]["Design"] == "as job 0, but B changed"


def test_the_optimum_is_shared_by_the_optimizers_of_one_problem():
    weak = ["optimizer=ga_classic", "optimizer.population=10", "optimizer.generations=2"]
    jobs = [
        [f"target={target}", *optimizer, f"seed={seed}"]
        for target, optimizer in [("sil2", ["optimizer=exact"]), ("sil2", weak), ("sil1", weak)]
        for seed in (0, 1)
    ]
    exact, beside_exact, alone = cells(solved({"case": "pressure_vessel"}, *jobs).seeds_table())
    assert (exact["Optimum"], exact["At the optimum"]) == ("111, proven", "100.0%")  # the published cost at SIL 2
    assert (beside_exact["Optimum"], beside_exact["At the optimum"]) == ("111, proven", "0.0%")
    assert alone["Optimum"] == f"{alone['Min']}, best found"


def test_the_csv_keeps_its_released_columns_first(tmp_path):
    costs = {"exact": [10, 10, 10, 10], "ga": [12, 12, 18, None]}
    swept = {"optimizer": costs, "seed": range(4)}
    summary = summary_of(swept, lambda optimizer, seed: costs[optimizer][seed] and {"cost": costs[optimizer][seed]})
    job = csv_rows(summary, tmp_path)[4]
    assert list(job)[:5] == ["job", "overrides", "status", "architecture", "cost"]
    assert list(job)[list(job).index("cost_mean") :][:8] == [
        *("cost_mean", "cost_min", "cost_max", "cost_std", "cost_share_best", "message", "folder", "votes")
    ]
    figures = [float(job[name]) for name in ("cost_mean", "cost_std", "cost_share_best", "optimum", "share_at_optimum")]
    assert (figures, job["swept.optimizer"]) == (pytest.approx([14, 12**0.5, 0.5, 10, 0], rel=1e-12), "ga")


def test_each_case_has_a_panel_with_the_swept_number_along_its_axis():
    panels = panels_of(two_hundred_jobs())
    assert [(panel.title, panel.axis_name, panel.series_name, len(panel.rows)) for panel in panels] == [
        ("hipps", "beta", "optimizer", 100),
        ("burner", "beta", "optimizer", 100),
    ]


@pytest.mark.parametrize(
    "swept",
    [
        {"architecture.beta": range(20), "model.trip_cost": range(10)},
        {"architecture.beta": range(5), "model": "abcd", "optimizer": "abcde"},
        {"name": [f"study {number}" for number in range(200)]},
    ],
)
def test_every_job_is_in_one_panel_and_no_panel_has_too_many_lines(swept):
    summary = summary_of(swept, lambda *_: FOUND)
    panels = panels_of(summary)
    assert sorted(row.job for panel in panels for row in panel.rows) == list(range(len(summary.rows)))
    assert all(len(panel.series) <= MOST_LINES for panel in panels if panel.axis_name)
    assert len({panel.title for panel in panels}) == len(panels)


PLANT = {"functions": {name: {"stages": [name.lower()]} for name in "AB"}}
VERIFIED = {"a": {"units": 2}, "b": {"units": 1}}


@pytest.mark.parametrize(
    ("cost", "more", "shown", "left_out"),
    [
        (None, {}, ["PFDavg"], "Cost"),
        (10, PLANT, ["Cost", "30", "Highest PFDavg"], ">PFDavg"),
        (None, PLANT, [], "<svg"),
    ],
    ids=["no prices", "plant", "plant without prices"],
)
@pytest.mark.parametrize("key", ["architecture.proof_test_hours", "seed"])
def test_results_without_a_cost_or_a_pfd(cost, more, shown, left_out, key, tmp_path):
    study = fixed(VERIFIED, *(row(stage, "u", cost, lambda_du=1e-6) for stage in "ab"), **more)
    summary = solved(study, [f"{key}=4380"], [f"{key}=8760"])
    write_sweep_report(tmp_path, summary)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert_mentions(page, "1 x 1oo2" if "functions" in more else "1oo2 u", *shown)
    assert (left_out in page, "None" in page + summary.rows[0].line(), "(minimised)" in page) == (False, False, False)
    assert [job["votes"] for job in csv_rows(summary, tmp_path)] == ["1oo2, 1oo1"] * 2


def test_a_sweep_in_which_no_job_has_a_result(tmp_path):
    rows = summary_of({"architecture.beta": [1, 2], "seed": [0, 1]}, lambda *_: None).rows
    summary = Summary([replace(row, status="bad_input", message="<b>", figures={}, problem=None) for row in rows])
    write_sweep_report(tmp_path, summary)
    assert_mentions((tmp_path / "report.html").read_text(encoding="utf-8"), "0 of 2", "bad_input: &lt;b&gt;")
