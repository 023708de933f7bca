"""The manual's walk from a pasted certificate to a verified PFDavg gives the figures that it promises."""

import re
import shlex
import textwrap

import pytest

import sispipe
from sispipe.output.catalog_tables import catalog_tables
from sispipe.study import load_study
from tests.support import ROOT, assert_mentions, close

PAGE = (ROOT / "docs" / "catalogs.md").read_text(encoding="utf-8")
CERTIFICATE = textwrap.dedent(re.search(r"```csv\n(.*?) *```", PAGE, re.DOTALL)[1])
ONE_UNIT, TWO_UNITS = (shlex.split(command) for command in re.findall(r"```sh\n +sispipe (.*)", PAGE))


@pytest.mark.parametrize("price", ["", "Price,700\n"])
def test_the_walk(price, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "certificate.csv").write_text(CERTIFICATE + price, encoding="utf-8")
    one, two = sispipe.solve(None, ONE_UNIT), sispipe.solve(None, TWO_UNITS)
    assert one.pfd_avg == close(50e-9 * (8760 / 2 + 24) + 640e-9 * 24, 1e-3)
    # After a common failure, the first of two repairs takes half the time.
    common, independent = 5e-9 * (8760 / 2 + 12) + 32e-9 * 12, (45e-9 * 8760) ** 2 / 3
    assert two.pfd_avg == close(common + independent, 1e-3)
    assert [(result.status, result.validation.verdict) for result in (one, two)] == [("ok", "confirmed")] * 2
    assert one.cost == (700 if price else None)
    ((*_, printed, own),) = catalog_tables(load_study(None, ONE_UNIT), None, 1)[-1].rows
    assert_mentions(PAGE, f"{printed} and {own}", f"reach {two.pfd_avg * 1e5:.2f}e-5")
