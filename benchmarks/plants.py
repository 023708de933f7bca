"""Plants of hundreds and thousands of functions, and their proof beside a plain HiGHS model."""

import math
import random
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from benchmarks.certificates import certificate_study, wide_row
from benchmarks.measuring import Row, peak_megabytes, same, seconds
from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.search import PlantSearch
from sispipe.study import load_study

# By kind of device: a typical rate of undetected dangerous failures per hour, price, and price of a test.
_KINDS = {
    "pressure": (2.5e-7, 1400, 55),
    "level": (3e-7, 2500, 90),
    "flow": (3.5e-7, 3200, 130),
    "logic": (1.6e-8, 19_000, 500),
    "valve": (1.1e-6, 8500, 350),
    "motor": (2e-7, 1300, 45),
}
_CERTIFICATE_KINDS = {"logic": "logic", "valve": "valves", "motor": "valves"}
_TYPES = 5
_FUNCTIONS_PER_AREA = 20


def generated_plant(functions, seed=0, functions_per_logic_solver=40):
    """A function has a sensor, a logic solver and up to three final elements, often those of others in its area."""
    draw, stages, listed = random.Random(seed), {}, {}

    def stage(kind, in_area, chance_to_share):
        if in_area and draw.random() < chance_to_share:
            return draw.choice(in_area)
        name = f"{kind}-{len(stages) + 1}"
        stages[name] = {"uses": kind}
        in_area.append(name)
        return name

    for number in range(functions):
        if number % functions_per_logic_solver == 0:
            logic = stage("logic", [], 0)
        if number % _FUNCTIONS_PER_AREA == 0:
            sensors, finals = [], []
        own = [stage(draw.choice(["pressure", "level", "flow"]), sensors, 0.2), logic]
        own += [stage(draw.choice(["valve", "valve", "motor"]), finals, 0.5) for _ in range(draw.randint(1, 3))]
        sil = draw.choices([1, 2, 3], [45, 40, 15])[0]
        target = {"sil": sil, "rrf_min": round(10**sil * draw.uniform(1.2, [8, 6, 2][sil - 1]))}
        listed[f"SIF-{number + 1:04}"] = {"stages": list(dict.fromkeys(own)), "target": target}
    architecture = {"max_units": 3, "mix": False, "beta": 0.05, "proof_test_hours": [2190, 4380, 8760, 17520]}
    return {
        "catalog": {"components": list(_devices(random.Random(seed)))},
        "architecture": architecture | {"stages": stages},
        "functions": listed,
        "target": {"route": "2h", "objective": "lifecycle_cost"},
    }


def plant_with_hazards(functions, hazards, with_two_functions, seed=0):
    """Hazards take the place of the targets of the functions that they credit.

    The two functions of a hazard are neighbours, so they share a logic solver and now and then more.
    """
    plant, draw = generated_plant(functions, seed), random.Random(seed)
    names, listed = list(plant["functions"]), {}
    pairs = draw.sample(range(0, functions - 1, 2), with_two_functions)
    alone = draw.sample([at for at in range(functions) if at - at % 2 not in pairs], hazards - with_two_functions)
    for credited in [*(names[at : at + 2] for at in pairs), *([names[at]] for at in alone)]:
        needed_rrf = max(plant["functions"][name].pop("target")["rrf_min"] for name in credited)
        needed_rrf = needed_rrf if len(credited) == 1 else 10 ** draw.uniform(3.3, 4.1)
        causes = {
            "Control fails": {"per_year": 0.1, "layers": {"Alarm": 0.1}, "functions": credited},
            "Wrong line-up": {"per_year": 0.01, "functions": credited},
        }
        listed[f"Hazard {len(listed) + 1}"] = {"tolerable_per_year": 0.02 / needed_rrf, "beta": 0.002, "causes": causes}
    return plant | {"hazards": listed}


def plant_of_certificates(functions, rows, seed=0, subsystem_every=None):
    """The functions of a generated plant, built from certificate rows that may be mixed. Half of them limit trips.

    With `subsystem_every`, so many functions apart one has two sensor stages of its own, of which either suffices.
    """
    study, plant, draw = certificate_study(rows, seed), generated_plant(functions, seed), random.Random(seed)
    kinds = {
        name: _CERTIFICATE_KINDS.get(stage["uses"], "sensors")
        for name, stage in plant["architecture"]["stages"].items()
    }
    subsystems = {}
    for number, (name, function) in enumerate(plant["functions"].items()):
        function["target"]["rrf_min"] = min(function["target"]["rrf_min"], 1000)
        if draw.random() < 0.5:
            function["target"]["spurious_trips_per_year_max"] = draw.choice([0.003, 0.005]) * len(function["stages"])
        if subsystem_every and number % subsystem_every == 0:
            function["stages"][0] = f"{name}-sensors"
            subsystems[f"{name}-sensors"] = {"stages": [f"{name}-a", f"{name}-b"], "vote": 1, "beta": 0.02}
            kinds |= dict.fromkeys([f"{name}-a", f"{name}-b"], "sensors")
    used = {stage for one in (*plant["functions"].values(), *subsystems.values()) for stage in one["stages"]}
    study["architecture"] |= {
        "stages": {name: {"uses": kinds[name]} for name in kinds if name in used},
        "subsystems": subsystems,
    }
    return study | {"functions": plant["functions"], "target": plant["target"]}


def _devices(draw):
    for (kind, (rate, price, test_price)), number in product(_KINDS.items(), range(_TYPES)):
        quality = 2 ** (number / 2 - 1 + draw.uniform(-0.2, 0.2))
        yield {
            "stage": kind,
            "name": f"{kind} {number + 1}",
            "lambda_du": float(f"{rate / quality:.3g}"),
            "mttr_hours": 0,
            "cost": round(price * quality**0.4 * draw.uniform(0.85, 1.15)),
            "test_cost": round(test_price * draw.uniform(0.5, 1.5)),
            "device_type": "A",
        }


def plain_highs(study):
    """The lowest lifecycle cost of a generated plant with one binary for each option of each stage, and the CPU
    seconds of HiGHS alone."""
    plant, columns, costs, hazards = PlantEvaluator(study), {}, [], []
    for stage in study.stages:
        users = study.functions_by_stage[stage.name]
        least_units = 2 if any(user.target.sil == 3 for user in users) else 1  # Route 2H
        start = len(costs)
        for device, units, hours in product(stage.components, range(least_units, 4), stage.proof_test_hours):
            option = plant.of(users[0]).stage(stage.name, StageDesign((device.name,) * units, 1, hours))
            costs.append(option.value("lifecycle_cost"))
            hazards.append(-math.log1p(-option.value("pfd_avg")))
        columns[stage.name] = range(start, len(costs))
    one_each = [(row, column, 1.0) for row, own in enumerate(columns.values()) for column in own]
    risks = [
        (row, column, hazards[column] / ceiling)
        for row, function in enumerate(study.functions)
        for ceiling in [-math.log1p(-function.target.ceiling("pfd_avg"))]
        for stage in function.stages
        for column in columns[stage]
    ]
    rows = [LinearConstraint(_sparse(one_each), 1, 1), LinearConstraint(_sparse(risks), ub=1)]
    started = time.process_time()
    answer = milp(costs, integrality=1, bounds=Bounds(0, 1), constraints=rows, options={"mip_rel_gap": 0})
    return answer.fun, time.process_time() - started


def _sparse(entries):
    rows, columns, values = map(np.array, zip(*entries, strict=True))
    return csr_array((values, (rows, columns)))


def _searched(functions):
    """The lifecycle cost, whether it is proven for every function, the CPU seconds, and the peak memory in MB."""
    study = load_study(generated_plant(functions))
    started, plant = time.process_time(), PlantEvaluator(study)
    outcome = PlantSearch(plant, Deadline(600), None).best({})
    elapsed, is_proven = time.process_time() - started, outcome.is_proven and not outcome.unmet
    return plant.evaluate(outcome.design, study.functions).lifecycle_cost, is_proven, elapsed, peak_megabytes()


def _in_own_process(functions):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_searched, functions).result()


def plants():
    cost, is_proven, ours, megabytes = _in_own_process(500)
    _, is_large_proven, large, large_megabytes = _in_own_process(5000)
    their_cost, theirs = plain_highs(load_study(generated_plant(500)))
    yield Row(
        "A plant of 500 functions, CPU time",
        f"{'proven' if is_proven else 'not proven'} in {seconds(ours)}, {megabytes:.0f} MB",
        f"A plain HiGHS model: {seconds(theirs)}",
        "proven at the same cost, 3 times faster",
        is_proven and same(cost, their_cost) and 3 * ours <= theirs,
    )
    yield Row(
        "A plant of 5,000 functions, CPU time",
        f"{'proven' if is_large_proven else 'not proven'} in {seconds(large)}, {large_megabytes:.0f} MB",
        f"500 functions: {seconds(ours)}, {megabytes:.0f} MB",
        "proven, in about 10 times the time and memory",
        is_large_proven and large <= 12 * ours and large_megabytes <= 12 * megabytes,
    )


def plants_with_hazards():
    study = load_study(plant_with_hazards(500, 300, 50))
    started, plant = time.perf_counter(), PlantEvaluator(study)
    outcome = PlantSearch(plant, Deadline(study.optimizer.time_limit_seconds), None).best({})
    elapsed, cost = time.perf_counter() - started, plant.evaluate(outcome.design, study.functions).lifecycle_cost
    gap = 0.0 if outcome.is_proven else 1 - outcome.bound / cost
    yield Row(
        "A plant of 500 functions and 300 hazards, of which 50 credit two functions",
        f"{'proven' if outcome.is_proven else f'a gap of {gap:.2%}'} in {seconds(elapsed)}, "
        f"{len(outcome.given_up)} hazards given up",
        "-",
        "within the default time limit, proven or with a gap below 1%",
        gap < 0.01 and elapsed <= study.optimizer.time_limit_seconds and not outcome.unmet and not outcome.given_up,
    )


def wide_plants():
    work = "2 generated plants of {} functions, 50 certificate rows a kind, mixed"
    yield wide_row(work.format(500), [plant_of_certificates(500, 50, seed) for seed in range(2)])
    with_subsystems = [plant_of_certificates(40, 50, seed, subsystem_every=4) for seed in range(2)]
    yield wide_row(f"{work.format(40)}, with 10 voted subsystems", with_subsystems)
