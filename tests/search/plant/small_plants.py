"""Small random plants, and their answers by plain enumeration over the real evaluation."""

import math
import random
from functools import cache
from itertools import combinations, product

from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import Design
from sispipe.search import PlantSearch
from sispipe.study import load_study
from tests.brute_force import stage_designs
from tests.generators import certificate_rows
from tests.search.built_studies import stage_settings
from tests.support import study_of

_MOST_PLANTS = 1500
_MOST_DESIGNS_OF_FUNCTION = 150


def small_plant(seed, *overrides):
    """Each target is set around a design of its function, so that it binds, and the targets sometimes clash."""
    draw = random.Random(seed)
    while True:
        mapping = _without_limits(draw)
        study = load_study(mapping)
        counts = {stage.name: len(list(stage_designs(stage))) for stage in study.stages}
        widest = max(math.prod(map(counts.get, function.stages)) for function in study.functions)
        if 30 <= math.prod(counts.values()) <= _MOST_PLANTS and widest <= _MOST_DESIGNS_OF_FUNCTION:
            break

    def any_design():
        return Design({stage.name: draw.choice(list(stage_designs(stage))) for stage in study.stages})

    plant, common = PlantEvaluator(study), any_design()
    for function in study.functions:
        known = plant.of(function).evaluate(
            (common if draw.random() < 0.6 else any_design()).of_stages(function.stages)
        )
        target, margin = mapping["functions"][function.name]["target"], draw.choice([1, 1, 1.05, 1.5, 0.8])
        if draw.random() < 0.6 and (known.sil or draw.random() < 0.2):
            target["sil"] = max(known.sil, 1)
        if draw.random() < 0.8:
            target |= {"pfh_max": known.pfh * margin} if known.pfh else {"pfd_max": min(known.pfd_avg * margin, 0.9)}
        if known.spurious_trips_per_year and draw.random() < 0.5:
            target["spurious_trips_per_year_max"] = known.spurious_trips_per_year * draw.choice([1, 1.3])
    totals = plant.evaluate(common, study.functions)
    figures = ["cost", "weight", *["lifecycle_cost"] * study.model.has_tests]
    mapping["target"]["budgets"] = {
        figure: totals.figure(figure) * draw.choice([0.7, 0.85, 1]) or 1 for figure in figures if draw.random() < 0.3
    }
    return load_study(mapping, overrides)


def _without_limits(draw):
    model, names = draw.choice(["average", "average", "average", "iec61508", "mission"]), list("abcde")
    rows = [unit for name in names for unit in certificate_rows(draw, [name], draw.choice([1, 2, 2]))]
    for unit in rows:
        unit |= {"weight": draw.randint(1, 9), "systematic_capability": draw.choice([2, 3, 4])}
    subsystems = {}
    for name in ["first", "second"][: draw.choice([0, 1, 1, 2])]:
        inside = draw.sample(names, draw.choice([2, 2, 3]))
        vote = len(inside) if model == "iec61508" else draw.randint(1, len(inside))
        subsystems[name] = {"stages": inside, "vote": vote, "beta": draw.choice([0, 0.1]) * (vote < len(inside))}
    functions = {}
    for number in range(draw.randint(2, 4)):
        parts, used = [], set()
        for part in draw.sample([*names, *subsystems, *subsystems], draw.randint(2, 3)):
            if used.isdisjoint(stages := subsystems[part]["stages"] if part in subsystems else [part]):
                parts.append(part)
                used.update(stages)
        demand = "low" if model == "mission" else draw.choice(["low", "low", "high"])
        functions[f"F{number}"] = {
            "stages": parts,
            "target": {"demand": demand, "route": draw.choice(["none", "1h", "2h"])},
        }
    settings = {name: stage_settings(draw, rows, name, model) for name in names}
    prices = {} if model == "mission" else {"trip_cost": draw.choice([0, 300]), "discount_rate": 0.05}
    return study_of(
        *rows,
        architecture={"beta": draw.choice([0, 0.1]), "stages": settings, "subsystems": subsystems},
        functions=functions,
        model={"kind": model, "mission_hours": 17520, **prices},
        target={"objective": "cost" if model == "mission" else draw.choice(["cost", "lifecycle_cost"])},
        validator="none",
    )


def searched(study, excluded=(), seconds=60):
    """The search and its outcome."""
    search = PlantSearch(PlantEvaluator(study), Deadline(seconds), None)
    return search, search.best(dict(excluded))


class BruteForce:
    def __init__(self, study, excluded=()):
        self.study, self.plant, self._excluded = study, PlantEvaluator(study), dict(excluded)
        self._functions = {function.name: function for function in study.functions}
        self._meets = cache(self._evaluated)

    def _evaluated(self, name, design):
        function = self._functions[name]
        is_short = self.plant.of(function).evaluate(design).shortfalls(function.target)
        return not is_short and design not in self._excluded.get(name, ())

    def meets(self, function, design):
        return self._meets(function.name, design.of_stages(function.stages))

    def plants(self, functions):
        """Every design of these functions' stages that meets them all."""
        stages = [stage for stage in self.study.stages if any(stage.name in each.stages for each in functions)]
        for options in product(*map(stage_designs, stages)):
            design = Design({stage.name: option for stage, option in zip(stages, options, strict=True)})
            if all(self.meets(function, design) for function in functions):
                yield design

    def can_meet(self, functions):
        return next(self.plants(functions), None) is not None

    def most_met(self):
        functions = self.study.functions
        sizes = range(len(functions), -1, -1)
        return next(size for size in sizes if any(map(self.can_meet, combinations(functions, size))))

    def objective(self, design, functions):
        return self.plant.evaluate(design, functions).figure(self.study.target.objective)

    def lowest(self, functions):
        """The objective within the budgets or else without them, and whether it is within."""
        target = self.study.target
        totals = [self.plant.evaluate(design, functions) for design in self.plants(functions)]
        within = [figures for figures in totals if not figures.shortfalls(target)]
        return min(figures.figure(target.objective) for figures in within or totals), bool(within)

    def holders(self, design, functions, stage):
        """For each cheaper option of the stage: the functions that would miss their targets with it."""
        limit = self.objective(design, functions) * (1 - 1e-11)
        changed = (Design({**design.stages, stage: option}) for option in stage_designs(self.study.stage(stage)))
        cheaper = [other for other in changed if self.objective(other, functions) < limit]
        return [tuple(each.name for each in functions if not self.meets(each, other)) for other in cheaper]
