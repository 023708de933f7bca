"""How often optimizer=ga, with its default settings, finds the optimum."""

from statistics import median

from benchmarks import peers, problems
from benchmarks.measuring import Row, same, seconds, solved, timed
from sispipe.study import load_study
from sispipe.study.config.packaged import group_options

CONTINUOUS_OPTIMA = {"life_support": 390.5707, "bridge": 5.019918}  # see docs/cases.md
CASE_SEEDS = 20


def _hits(studies, optima, seeds):
    """How many runs were optimal, how many there were, and the seconds of the slowest."""
    runs = [
        (*solved(study, "optimizer=ga", f"seed={seed}"), optimum)
        for study, optimum in zip(studies, optima, strict=True)
        for seed in range(seeds)
    ]
    return (
        sum(same(result.pfd_avg or 1, optimum) for result, _, optimum in runs),
        len(runs),
        max(time for _, time, _ in runs),
    )


def _peer_text(name, peer, studies, optima, seeds):
    runs = [
        (*timed(peer, study, seed), optimum)
        for study, optimum in zip(studies, optima, strict=True)
        for seed in range(seeds)
    ]
    return (
        f"{name}: {sum(same(answer, optimum) for answer, _, optimum in runs)} of {len(runs)}, median "
        f"{seconds(median(time for _, time, _ in runs))}"
    )


def ga():
    fyffe = [problems.fyffe_study(weight) for weight in range(159, 192)]
    generated = [problems.generated_series_study(stages, seed) for stages in (10, 20, 40) for seed in range(100, 105)]
    for work, studies in (("Fyffe's 33", fyffe), ("15 generated, 10 to 40 stages", generated)):
        optima = [solved(study)[0].pfd_avg for study in studies]
        hits, runs, slowest = _hits(studies, optima, 3)
        others = [
            _peer_text("DEAP's eaSimple", peers.deap_ea_simple, studies, optima, 1),
            _peer_text("pymoo's GA", peers.pymoo_ga, studies, optima, 1),
        ]
        yield Row(
            f"ga on {work}, 3 seeds",
            f"{hits} of {runs} optimal, slowest {seconds(slowest)}",
            "; ".join(others),
            "90% optimal; 3 s a run",
            hits >= 0.9 * runs and slowest <= 3,
        )


def ga_cases():
    hits = {}
    for case in group_options("case"):
        target = load_study(None, [f"case={case}"]).target

        def objective(result, target=target):
            if target.objective == "cost_times_pfd":
                return result.cost * result.pfd_avg
            return getattr(result, "pfd_avg" if target.objective == "reliability" else target.objective)

        optimum = CONTINUOUS_OPTIMA.get(case) or objective(solved(None, f"case={case}")[0])
        results = (solved(None, f"case={case}", "optimizer=ga", f"seed={seed}")[0] for seed in range(CASE_SEEDS))
        hits[case] = sum(result.status == "ok" and objective(result) <= optimum * (1 + 1e-6) for result in results)
    missed = ", ".join(f"{case} {count}" for case, count in hits.items() if count < CASE_SEEDS)
    classic = [
        solved(None, "case=pressure_vessel", "optimizer=ga_elitist", f"seed={seed}")[0].cost
        for seed in range(CASE_SEEDS)
    ]
    yield Row(
        f"ga on all {len(hits)} cases, {CASE_SEEDS} seeds",
        f"{sum(hits.values())} of {len(hits) * CASE_SEEDS} optimal" + (f" ({missed})" if missed else ""),
        f"ga_elitist, the published method, on pressure_vessel: {classic.count(184)} of {CASE_SEEDS}",
        "95% optimal on each",
        min(hits.values()) >= 0.95 * CASE_SEEDS,
    )
