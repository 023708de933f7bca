"""Catalogs of certificate rows at the size that users bring, with mixed units, votes and test intervals."""

import random

from benchmarks.measuring import Row, peak_megabytes, seconds, solved, timed

_STAGES = {  # a typical price, undetected rate and price of a test, and the share of devices with diagnostics
    "sensors": (1300, 1.8e-7, 120, 0.65),
    "logic": (6500, 3e-8, 250, 0.75),
    "valves": (6000, 6e-7, 850, 0.0),
}
_GA_SECONDS = 15


def certificate_study(rows, seed):
    """So many rows for each of three stages. A dearer device tends to fail less often."""
    draw, components = random.Random(seed), []
    for stage, (price, rate, test_cost, diagnosed) in _STAGES.items():
        for kind in range(rows):
            quality, has_diagnostics = draw.lognormvariate(0, 0.7), draw.random() < diagnosed
            components.append(
                {
                    "stage": stage,
                    "name": f"type{kind}",
                    "cost": round(price * quality**0.45 * draw.lognormvariate(0, 0.25), -1),
                    "lambda_du": rate / quality,
                    "lambda_dd": rate / quality * draw.uniform(3, 20) * has_diagnostics,
                    "lambda_su": 4e-7 * draw.lognormvariate(0, 0.7),
                    "device_type": "B" if has_diagnostics else "A",
                    "systematic_capability": draw.choice([2, 3, 3, 3]),
                    "proof_test_coverage": draw.choice([0.9, 0.95, 0.99]),
                    "mttr_hours": draw.choice([8, 24]),
                    "test_cost": round(test_cost * draw.uniform(0.7, 1.3)),
                }
            )
    return {
        "catalog": {"components": components},
        "architecture": {
            "max_units": 4,
            "vote": [1, 2, 3],
            "beta": 0.05,
            "proof_test_hours": [4380, 8760, 17520, 26280],
        },
        "model": {"mission_hours": 87600, "discount_rate": 0.05, "trip_cost": 50000},
        "target": {"sil": 3, "route": "2h", "objective": "lifecycle_cost", "spurious_trips_per_year_max": 0.05},
    }


def subsystem_of_certificates(rows, seed):
    """Either of two sensor stages suffices."""
    study = _with_stages(certificate_study(rows, seed), "sensors", "sensors", "logic", "valves")
    study["architecture"]["subsystems"] = {"either": {"stages": ["sensors1", "sensors2"], "vote": 1, "beta": 0.02}}
    return study


def network_of_certificates(rows, seed):
    """Two sensor stages and two valve stages around one logic solver. One sensor stage closes only its own valves."""
    study = _with_stages(certificate_study(rows, seed), "sensors", "sensors", "logic", "valves", "valves")
    paths = [["sensors1", "logic3", "valves4"], ["sensors1", "logic3", "valves5"], ["sensors2", "logic3", "valves5"]]
    study["architecture"] |= {"kind": "network", "paths": paths}
    return study | {"target": {"sil": 3, "objective": "lifecycle_cost"}}


def _with_stages(study, *kinds):
    study["architecture"]["stages"] = {f"{kind}{number}": {"uses": kind} for number, kind in enumerate(kinds, start=1)}
    return study


def certificates():
    for rows, limit in ((50, 5), (200, 60)):
        studies = [certificate_study(rows, seed) for seed in range(3)]
        results, times = zip(*(solved(study, alternatives=5) for study in studies), strict=True)
        proven, memory = sum(result.proven_optimal for result in results), peak_megabytes()
        if rows == 50:
            yield _unreachable(studies)
        peer, peer_time = solved(studies[0], "optimizer=ga", alternatives=5)
        excess = "no design"
        if peer.status == "ok":
            excess = f"{peer.lifecycle_cost / results[0].lifecycle_cost - 1:.1%} dearer"
        yield Row(
            f"3 generated, {rows} certificate rows a stage, mixed, with 5 alternatives",
            f"slowest {seconds(max(times))}, {memory:.0f} MB; {proven} proven",
            f"ga, on the first: {excess} in {seconds(peer_time)}",
            f"proven in {limit} s and 2 GB",
            proven == len(studies) and max(times) <= limit and memory <= 2000,
        )


def certificate_structures():
    for name, generate in (("a voted subsystem", subsystem_of_certificates), ("a network", network_of_certificates)):
        yield wide_row(
            f"3 generated, 50 certificate rows a stage, mixed, in {name}", [generate(50, seed) for seed in range(3)]
        )


def wide_row(work, studies):
    """Within the default time limit, beside `ga` on the first."""
    results, times = zip(*(solved(study, "validator=none") for study in studies), strict=True)
    proven, memory = sum(result.proven_optimal for result in results), peak_megabytes()
    gaps = "".join(f", one with a gap of {result.gap:.1%}" for result in results if result.gap is not None)
    peer, peer_time = solved(
        studies[0], "validator=none", "optimizer=ga", f"optimizer.time_limit_seconds={_GA_SECONDS}"
    )
    excess = peer.lifecycle_cost / results[0].lifecycle_cost - 1
    return Row(
        work,
        f"slowest {seconds(max(times))}, {memory:.0f} MB; {proven} proven{gaps}",
        f"ga, on the first: {excess:.1%} dearer in {seconds(peer_time)}",
        "no dearer than ga, with a proof or a gap, in 2 GB",
        all(one.proven_optimal or one.gap is not None for one in results) and excess >= -1e-9 and memory <= 2000,
    )


def _unreachable(studies):
    """The explanation takes searches of its own, so the whole run is timed."""
    runs = [timed(solved, study, "target.sil=4") for study in studies]
    explained = sum(result.status == "infeasible" and "within reach" in result.message for (result, _), _ in runs)
    slowest = max(time for _, time in runs)
    return Row(
        "3 generated, 50 certificate rows a stage, with an unreachable SIL",
        f"slowest {seconds(slowest)}; {explained} proven infeasible and explained",
        "",
        "proven in 5 s",
        explained == len(studies) and slowest <= 5,
    )
