"""The reports and the MLflow UI in Chromium."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from sispipe.output.report import write_run_report
from sispipe.output.sweep.page import write_sweep_report
from sispipe.pipeline import run_study
from sispipe.study import load_study
from tests.cli.support import started, summary_rows
from tests.output.support import plant_config, reactor, searched_plant, solved
from tests.output.sweep.support import summary_of, two_hundred_jobs
from tests.support import close, required_program
from tests.tracking.support import call

OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
OVERLAPPING_LABELS = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    const labels = [...svg.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
    return labels.flatMap(([name, box], at) =>
        labels.slice(at + 1).filter(([, other]) => overlap(box, other)).map(([other]) => `${name} / ${other}`));
})"""
CUT_OFF_LABELS = """() => [...document.querySelectorAll("svg text")].filter(text => {
    const [box, frame] = [text, text.closest("svg")].map(element => element.getBoundingClientRect());
    return box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1
        || box.bottom > frame.bottom + 1;
}).map(text => text.textContent)"""
# By row of MLflow's table, the characters of each param and metric that neither its cell nor the window cuts off.
READABLE_CELLS = """() => [...document.querySelectorAll(".ag-center-cols-container .ag-row")]
    .sort((a, b) => a.getAttribute("row-index") - b.getAttribute("row-index"))
    .map(row => [...row.querySelectorAll(".ag-cell")]
        .sort((a, b) => a.getBoundingClientRect().left - b.getBoundingClientRect().left)
        .map(cell => {
            const text = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT).nextNode(), range = new Range();
            const edge = Math.min(cell.getBoundingClientRect().right - parseFloat(getComputedStyle(cell).paddingRight),
                cell.closest(".ag-center-cols-viewport").getBoundingClientRect().right);
            return [...text?.data ?? ""].filter((_, at) => {
                range.setStart(text, at), range.setEnd(text, at + 1);
                return range.getBoundingClientRect().right <= edge;
            }).join("");
        }).filter(Boolean))"""
LINKS_THAT_LEAD_NOWHERE = "() => [...document.links].map(link => link.hash).filter(id => !document.querySelector(id))"
A4_TEXT_PIXELS = 680  # 180 mm


@pytest.fixture(scope="module")
def browser():
    chromium = required_program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.mark.parametrize(
    ("overrides", "headline", "section"),
    [
        ("optimizer=ga", "SIL 3, confirmed", "Convergence"),
        ("case=pressure_vessel_wired", "SIL 3, confirmed", "Block diagram"),
        ("case=bridge", "confirmed", "Markov graph"),
        ("case=fifteen_stage", "SIL 1, confirmed", "share of the PFDavg"),
        ("case=hipps", "SIL 3, confirmed", "PFD over time"),
        ("case=burner target.pareto=[pfh,lifecycle_cost]", "SIL 2, confirmed", "Cost against PFH"),
        ("case=three_suppliers target=sil4", "not met", "closest design"),
        ("case=three_suppliers target=sil4 optimizer=ga", "No design", "Inputs as understood"),
        ("validator=monte_carlo validator.samples=10", "did not confirm", "Block diagram"),
    ],
)
def test_report(overrides, headline, section, browser, tmp_path):
    study = load_study(None, overrides.split())
    write_run_report(tmp_path, study, run_study(study))
    with browser.new_page(viewport={"width": 800, "height": 900}) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        headings = page.locator("h2").all_inner_texts()
        assert (headline in headings[0], any(section in heading for heading in headings)) == (True, True)
        assert len(requests) == 1
        assert page.evaluate(OVERLAPPING_LABELS) == []
        assert page.locator("section:not(:has(td, li, svg))").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 800


@pytest.mark.parametrize(
    "study_and_result",
    [reactor, searched_plant, lambda: solved(plant_config([f"{'Abscheider' * 12} {number}" for number in range(16)]))],
    ids=["voted subsystem", "unmet functions", "long names"],
)
def test_the_report_fits_the_width_of_a4(study_and_result, browser, tmp_path):
    write_run_report(tmp_path, *study_and_result())
    with browser.new_page(viewport={"width": A4_TEXT_PIXELS, "height": 1000}) as page:
        page.emulate_media(media="print")
        page.goto((tmp_path / "report.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_PIXELS
        assert page.evaluate(LINKS_THAT_LEAD_NOWHERE) == []
        assert re.search(rb"/MediaBox \[0 0 59[45]\S* 84[12]", page.pdf(prefer_css_page_size=True))


LONG_NAMES = [f"supplier quotes/the catalog of the northern plant, revision {letter}" for letter in "ABCD"]


@pytest.mark.parametrize(
    ("swept", "charts", "legend"),
    [
        ({"model": ["average", "iec61508"]}, 1, ["model"]),
        ({"name": LONG_NAMES, "model": ["average", "iec61508"]}, 1, ["name, model"]),
        ({"name": LONG_NAMES, "target.pfd_max": [1e-4, 1e-2]}, 1, ["name", *LONG_NAMES]),
        (None, 2, ["optimizer", "exact", "ga", "ga_classic", "ga_elitist_large"] * 2),
    ],
    ids=["2 jobs", "8 rows", "8 jobs along an axis", "200 jobs"],
)
def test_sweep_report(swept, charts, legend, browser, tmp_path):
    summary = summary_of(swept, lambda *_: {"cost": 88478.32, "pfd_avg": 8.1e-4}) if swept else two_hundred_jobs()
    write_sweep_report(tmp_path, summary)
    with browser.new_page(viewport={"width": 800, "height": 900}) as page:
        page.goto((tmp_path / "report.html").as_uri())
        assert page.locator("figure svg").count() == charts
        assert [entry.lstrip("●■▲◆ ") for entry in page.locator(".legend li").all_inner_texts()] == legend
        assert (page.evaluate(OVERLAPPING_LABELS), page.evaluate(CUT_OFF_LABELS)) == ([], [])
        assert page.evaluate("document.documentElement.scrollWidth") <= 800


@pytest.mark.thorough
def test_a_sweep_is_read_in_mlflow_without_a_click(browser, folder_with_store):
    call(folder_with_store, "sispipe", "report=false")
    swept = ("architecture.beta=0.01,0.10", "architecture.proof_test_hours=6 months,2 years")
    done = call(folder_with_store, "sispipe", "+experiment=hipps_sensitivity", *swept)
    program, *arguments = done.stdout.splitlines()[-1].partition(": ")[2].split()
    with (
        started(folder_with_store, *arguments, program=program) as ui,
        browser.new_page(viewport={"width": 1440, "height": 900}) as page,
    ):
        link = next(match[0] for line in ui.stdout if (match := re.search(r"http://127\.0\.0\.1:\S+", line)))
        page.goto(link)
        expect(page.get_by_text("λeq_per_h")).to_be_visible(timeout=60_000)
        page.wait_for_function(
            f"({READABLE_CELLS})().length == 4 && ({READABLE_CELLS})().every(row => row.length >= 7)"
        )
        for cells, job in zip(page.evaluate(READABLE_CELLS), summary_rows(folder_with_store), strict=True):
            beta, interval, cost, lifecycle_cost, pfd_avg, rate, architecture = cells
            assert (beta, interval) == (job["swept.architecture.beta"], job["swept.architecture.proof_test_hours"])
            figures = [float(job[name]) for name in ("cost", "lifecycle_cost", "pfd_avg", "lambda_eq_per_hour")]
            assert list(map(float, [cost, lifecycle_cost, pfd_avg, rate])) == close(figures, 5e-3)
            assert architecture.startswith(job["architecture"][:9])

        page.goto(f"{page.url}&compareRunsMode=CHART")
        expect(page.get_by_text("architecture.beta vs. lifecycle_cost")).to_be_visible(timeout=60_000)

        page.goto("about:blank")  # MLflow takes a view whole only as it loads
        page.goto(link.partition("&viewStateShareKey")[0] + "&viewStateShareKey=sispipe")
        for text in ("5 matching runs", "0.00046112", "5.26157"):
            expect(page.get_by_text(text).first).to_be_visible(timeout=60_000)

        page.locator(".ag-row a", has_text="hipps").first.click()
        page.goto(page.get_by_role("link", name="page", exact=True).evaluate("link => link.href"))
        expect(page.frame_locator("iframe").get_by_text("Sweep of 4 jobs")).to_be_visible(timeout=60_000)
