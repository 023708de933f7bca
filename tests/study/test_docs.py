"""The studies that the manual shows run as they stand."""

import re
import shutil

import pytest

import sispipe
from tests.support import ROOT

STUDIES = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "own-study.md").read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("text", STUDIES, ids=range(len(STUDIES)))
def test_study(text, tmp_path):
    shutil.copy(ROOT / "examples" / "parts.csv", tmp_path)
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    assert sispipe.solve(tmp_path / "study.yaml").status == "ok"


def test_the_design_of_a_result_can_be_verified_as_it_is():
    found = sispipe.solve(None, ["case=pressure_vessel_wired"])
    case = {"defaults": [{"catalog": "pressure_vessel"}], "architecture": {"kind": "wired", "link_cost": 1}}
    verified = sispipe.solve(case | {"optimizer": "fixed", "design": found.design, "links": found.links})
    assert (verified.cost, verified.pfd_avg) == (found.cost, found.pfd_avg)
