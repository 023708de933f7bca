"""optimizer=fixed: no search. The user's design is handed on as it is, and the pipeline says what it misses."""

from sispipe.search.request import Outcome, Request


def optimize(request: Request) -> Outcome:
    design = request.problem.study.design
    assert design is not None
    return Outcome([design], front=[design] if request.problem.front_columns else ())
