"""Where `exact` ends without a proof, its designs are joined with those of a quick run of `ga`."""

from dataclasses import replace

from sispipe.domain.deadline import Deadline
from sispipe.domain.settings import OptimizerSettings
from sispipe.search import time_shares
from sispipe.search.archives import best_of
from sispipe.search.exact.optimizer import optimize
from sispipe.search.request import Outcome, Request

_GA_TUNING = {  # as in conf/optimizer/ga.yaml
    "population": 16,
    "generations": 200,
    "stall_generations": 10,
    "crossover_probability": 0.9,
    "mutation_probability": 0.2,
}


def quick_ga(own: OptimizerSettings) -> OptimizerSettings:
    return OptimizerSettings("ga", own.alternatives, own.time_limit_seconds, _GA_TUNING)


def time_for_ga(own: OptimizerSettings, deadline: Deadline) -> Deadline:
    """Return the deadline of `ga`. It may pass a short time limit, of which a tenth would not list its tables."""
    return Deadline(max(deadline.seconds_left, min(own.time_limit_seconds / 2, time_shares.GA_SECONDS)))


def exact_or_better(request: Request) -> Outcome:
    outcome = optimize(replace(request, deadline=request.deadline.share(time_shares.PROOF)))
    if outcome.proven or outcome.exhausted:
        return outcome
    from sispipe.search.evolutionary import ga

    problem, settings = request.problem, quick_ga(request.settings)
    deadline = time_for_ga(settings, request.deadline)
    evolved = ga.optimize(Request(problem, request.count, deadline, other_settings=settings))
    found = [*outcome.designs, *evolved.designs, *outcome.front, *evolved.front]
    designs, front = best_of(problem, found, request.count)
    outcome = replace(outcome, designs=designs, front=front)
    return outcome.with_gap(problem.objective_of(designs[0])) if designs else outcome
