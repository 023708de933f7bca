"""optimizer=fixed: no search, only the user's design."""

from sispipe.search.request import Outcome, Request


def optimize(request: Request) -> Outcome:
    design = request.problem.study.design
    assert design is not None
    return Outcome([design], front=[design] if request.problem.front_columns else ())
