"""A decision's options are tabulated from requirements alone, without a problem or a target."""

import math

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.target import COST, PFD
from sispipe.search.space.structures import structure_of
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.tabulation import OptionTables
from sispipe.study import load_study
from tests.support import close, row, study_of

ROWS = [row("s", "A", 2, pfd=0.1, systematic_capability=2), row("s", "B", 3, pfd=0.2, systematic_capability=3)]


def options(requirements, ranks):
    """The point of each option, by its units."""
    structure = structure_of(Evaluator(load_study(study_of(*ROWS, architecture={"max_units": 2}))), (PFD, COST))
    table = OptionTables(structure, requirements).table(structure.decisions[0], ranks, Deadline(math.inf))
    assert table.complete
    return {"".join(table.stages(index)["s"].units): point.tolist() for index, point in enumerate(table.points)}


def test_the_best_design_needs_only_the_non_dominated_options():
    assert options(Requirements(), ranks=1) == {
        "A": close([-math.log(0.9), 2], 1e-12),
        "AA": close([-math.log(0.99), 4], 1e-12),
    }


def test_each_further_rank_keeps_more():
    assert set(options(Requirements(), ranks=2)) == {"A", "AA", "B", "AB"}
    assert set(options(Requirements(), ranks=3)) == {"A", "AA", "B", "AB", "BB"}


def test_requirements_rule_options_out_before_they_can_dominate():
    assert set(options(Requirements(sil=3), ranks=1)) == {"B", "BB"}
    assert set(options(Requirements(may_mix=False), ranks=2)) == {"A", "AA", "B", "BB"}
