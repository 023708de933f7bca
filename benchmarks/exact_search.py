"""optimizer=exact beside its peers."""

from contextlib import suppress
from statistics import median

from benchmarks import peers, plain_searches, problems
from benchmarks.measuring import Row, peak_megabytes, same, seconds, solved, timed
from sispipe.study import load_study

PLAIN_NETWORK_SECONDS = 2
PLAIN_WIRING_SECONDS = 30


def _beside(peer, studies):
    """The median seconds of sispipe and of the peer, the median of their ratios, and how many are proven and agree."""
    peer(studies[0])  # its imports and first-call costs are not held against it
    runs = [(*solved(study), *timed(peer, study)) for study in studies]
    agreed = sum(result.proven_optimal and same(result.pfd_avg, answer) for result, _, answer, _ in runs)
    return (
        median(run[1] for run in runs),
        median(run[3] for run in runs),
        median(run[3] / run[1] for run in runs),
        agreed,
    )


def _with_alternatives(work, studies, *overrides):
    times = [solved(study, *overrides, alternatives=5)[1] for study in studies]
    return Row(
        f"{work}, with the default 5 alternatives",
        f"median {seconds(median(times))}, slowest {seconds(max(times))}",
        "",
        "",
        None,
    )


def fyffe():
    studies = [problems.fyffe_study(weight) for weight in range(159, 192)]
    for name, peer, factor in (("HiGHS", peers.highs, 3), ("RePyability", peers.repyability, 50)):
        ours, theirs, ratio, agreed = _beside(peer, studies)
        yield Row(
            "Fyffe's 33",
            f"median {seconds(ours)}; {agreed} proven and in agreement",
            f"{name}: {seconds(theirs)}, {ratio:.3g} times as long",
            f"33 proven; {factor} times faster",
            agreed == 33 and ratio >= factor,
        )
    yield _with_alternatives("Fyffe's 33", studies)


def series():
    large = [problems.generated_series_study(400, seed) for seed in range(5)]
    runs, memory = [solved(study) for study in large], peak_megabytes()
    studies = [problems.generated_series_study(40, seed) for seed in range(10)]
    ours, theirs, ratio, agreed = _beside(peers.highs, studies)
    yield Row(
        "10 generated, 40 stages",
        f"median {seconds(ours)}; {agreed} proven and in agreement",
        f"HiGHS: {seconds(theirs)}, {ratio:.3g} times as long",
        "proven; no slower",
        agreed == 10 and ratio >= 1,
    )
    yield _with_alternatives("10 generated, 40 stages", studies)
    answers = [timed(peers.highs, study) for study in large]
    agreed = sum(
        result.proven_optimal and same(result.pfd_avg, answer)
        for (result, _), (answer, _) in zip(runs, answers, strict=True)
    )
    slowest = max(time for _, time in runs)
    yield Row(
        "5 generated, 400 stages",
        f"slowest {seconds(slowest)}, {memory:.0f} MB; {agreed} proven and in agreement",
        f"HiGHS: slowest {seconds(max(time for _, time in answers))}",
        "proven in 60 s and 2 GB",
        agreed == 5 and slowest <= 60 and memory <= 2000,
    )
    yield _with_alternatives("5 generated, 400 stages", large)


def networks():
    listed, studies = zip(*problems.network_studies(), strict=True)
    results, times = zip(*map(solved, studies), strict=True)
    memory = peak_megabytes()
    right = sum(
        result.proven_optimal and 1 - result.pfd_avg >= float(row["reliability"]) - 1e-10
        for result, row in zip(results, listed, strict=True)
    )
    plain_times, agreed = [], 0
    for study, result in zip(studies, results, strict=True):
        with suppress(TimeoutError):
            answer, time = timed(plain_searches.network_search, study, PLAIN_NETWORK_SECONDS)
            plain_times.append(time)
            agreed += same(answer, result.pfd_avg)
    unfinished = len(studies) - len(plain_times)
    plain_median = median(plain_times + [PLAIN_NETWORK_SECONDS] * unfinished)
    yield Row(
        "192 networks",
        f"median {seconds(median(times))}, slowest {seconds(max(times))}, {memory:.0f} MB; {right} proven and none "
        "below the listed reliability",
        f"Plain branch and bound: median {seconds(plain_median)}, {plain_median / median(times):.3g} times as long; "
        f"{agreed} agree, {unfinished} unfinished at {PLAIN_NETWORK_SECONDS} s",
        "all proven in 10 s and 2 GB; median 50 ms",
        right == 192 and agreed == len(plain_times) and max(times) <= 10 and memory <= 2000 and median(times) <= 0.05,
    )
    yield _with_alternatives("192 networks", studies)


def wiring():
    overrides = ["case=pressure_vessel_wired", "target=sil4"]
    result, time = solved(None, *overrides)
    stages = [[(part.pfd, part.cost) for part in stage.components] for stage in load_study(None, overrides).stages]
    try:
        cost, plain_time = timed(plain_searches.wiring_search, stages, 6, 1e-4, PLAIN_WIRING_SECONDS)
        peer = f"cost {cost:g} in {seconds(plain_time)}, {plain_time / time:.0f} times as long"
    except TimeoutError:
        peer = f"unfinished at {PLAIN_WIRING_SECONDS} s, over {PLAIN_WIRING_SECONDS / time:.0f} times as long"
    yield Row(
        "pressure_vessel_wired, SIL 4",
        f"cost {result.cost:g} in {seconds(time)}",
        f"Plain depth-first search: {peer}",
        "proven in 10 s",
        result.proven_optimal and result.cost == 201 and time <= 10,
    )
    yield _with_alternatives("pressure_vessel_wired, SIL 4", [None], *overrides)
    result, time = solved(None, "case=hipps", alternatives=5)
    yield Row(
        "hipps, with the default 5 alternatives",
        seconds(time),
        "",
        "proven in 2 s",
        result.proven_optimal and time <= 2,
    )


def subsystems():
    aims = {
        "cost": [],
        "lifecycle cost under a trip limit": [
            "target.objective=lifecycle_cost",
            "model.trip_cost=20000",
            "target.spurious_trips_per_year_max=0.05",
        ],
        "cost in high demand": ["target.demand=high"],
    }
    studies = [problems.generated_subsystem_study(seed, vote=vote) for seed in range(3) for vote in (1, 2, 3)]
    for aim, overrides in aims.items():
        results, times = zip(*(solved(study, *overrides, alternatives=5) for study in studies), strict=True)
        proven = sum(result.proven_optimal for result in results)
        yield Row(
            f"9 generated, a voted subsystem of 3 stages and 2 plain stages, least {aim}, with 5 alternatives",
            f"median {seconds(median(times))}, slowest {seconds(max(times))}; {proven} proven",
            "",
            "proven in 5 s",
            proven == len(studies) and max(times) <= 5,
        )
