"""The report of a study with hazards, in Chromium."""

import pytest

from sispipe.output.report import write_run_report
from tests.analysis.test_hazards import both, plant
from tests.cli import test_browser as pages
from tests.output.support import solved

browser = pages.browser


@pytest.mark.parametrize("count", [1, 3, 6, 7, 300])
def test_the_chart_is_readable_and_the_page_fits_a4(count, browser, tmp_path):
    study = plant(both(), ("PLC",))
    factors = {"modifiers": {"Probability of ignition": 0.3}, "layers": {"Independent high alarm": 0.1}}
    study["hazards"] = {
        f"WAREHOUSE {number} is flooded with ammonia from the main header": {
            "tolerable_per_year": 1e-5,
            "beta": 0.02,
            "causes": {"The level control loop fails": both(10 / (number + 1))["Control fails"] | factors},
        }
        for number in range(count)
    }
    write_run_report(tmp_path, *solved(study))
    with browser.new_page(viewport={"width": pages.A4_TEXT_PIXELS, "height": 1000}) as page:
        page.emulate_media(media="print")
        page.goto((tmp_path / "report.html").as_uri())
        assert page.locator("article.hazard").count() == count
        assert page.evaluate("document.documentElement.scrollWidth") <= pages.A4_TEXT_PIXELS
        for flaws in (pages.OVERLAPPING_LABELS, pages.CUT_OFF_LABELS, pages.LINKS_THAT_LEAD_NOWHERE):
            assert page.evaluate(flaws) == []
