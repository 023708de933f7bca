"""What the summary keeps of one job. Any figure may be None: a plant has no PFDavg, and a verification no cost."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sispipe.domain.formatting import amount, duration, listed, scientific, sil_text
from sispipe.domain.results.result import Result
from sispipe.domain.study import Study
from sispipe.domain.system.design import StageDesign
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, figure_label
from sispipe.output.content.wording import rounded_down
from sispipe.output.sweep.plant_figures import HIGHEST_PFD, HIGHEST_PFH, LOWEST_MARGIN, plant_figures

BAD_INPUT, FAILED = "bad_input", "failed"  # the statuses of a job that has no result
COST_TIMES_PFD = "cost_times_pfd"

_LABELS = {
    COST_TIMES_PFD: "cost x PFDavg",
    LOWEST_MARGIN: "lowest margin",
    HIGHEST_PFD: "highest PFDavg",
    HIGHEST_PFH: "highest PFH",
}
_NO_PART_OF_THE_PROBLEM = ("name", "seed", "optimizer", "report", "tracking", "document")
_MOST_LISTED_STAGES = 20
_MOST_NAMED_CHANGES = 4
_MOST_COMPARED_STAGES = 500  # a sweep keeps every row in memory


@dataclass(frozen=True)
class JobRow:
    job: int
    overrides: Sequence[str]
    status: str
    message: str
    folder: str
    name: str | None = None  # of its study
    architecture: str | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    objective: str = COST  # the figure that the job minimised
    has_search: bool = True  # false where it only verified a design, and so minimised nothing
    risk_figure: str = PFD
    votes: str | None = None
    designs: Sequence[str] = ()  # the design in words, from the fullest to the shortest
    plant_stages: Mapping[str, str] = field(default_factory=dict)  # by name, each one's design in words
    functions_met: str | None = None  # of a plant
    problem: str | None = None  # equal for jobs that solve the same problem, by whatever optimizer and seed
    numbers: Mapping[str, float] = field(default_factory=dict)  # by an override's key, the number that it came to
    wants_report: bool = False
    is_provisional: bool = False
    hazards: int = 0
    hazards_met: int = 0
    test_intervals: str | None = None  # of the stages, in their order

    @classmethod
    def of(cls, job: int, overrides: Sequence[str], folder: Path, study: Study, result: Result) -> "JobRow":
        figures = {name: getattr(result, name) for name in (COST, LIFECYCLE_COST, PFD, PFH, "sil", "proven_optimal")}
        figures["lambda_eq_per_hour"] = result.validation and result.validation.lambda_eq_per_hour
        figures["optimize_seconds"] = result.timings["optimize_seconds"]
        target = study.target
        objective = target.risk_figure if target.objective == "reliability" else target.objective
        if objective == COST_TIMES_PFD:
            figures[objective] = None if None in (figures[COST], figures[PFD]) else figures[COST] * figures[PFD]
        stages = [StageDesign(**stage) for stage in (result.design or {}).values()]
        functions, hazards = (result.functions or {}).values(), (result.hazards or {}).values()
        is_plant = len(functions) > 1
        if is_plant:
            margins = (hazard.margin for hazard in hazards)
            figures |= plant_figures(lambda figure: (getattr(function, figure) for function in functions), margins)
        is_compared = is_plant and len(stages) <= _MOST_COMPARED_STAGES
        problem = {key: value for key, value in study.config.items() if key not in _NO_PART_OF_THE_PROBLEM}
        return cls(
            job,
            overrides,
            result.status,
            result.message,
            str(folder),
            name=study.name,
            architecture=result.architecture,
            figures=figures,
            objective=objective,
            has_search=study.design is None,
            risk_figure=target.risk_figure,
            votes=", ".join(stage.voting for stage in stages) or None,
            designs=_design_texts(stages, result.links, is_plant=is_plant),
            plant_stages=dict(zip(result.design or {}, map(_in_full, stages), strict=True)) if is_compared else {},
            functions_met=f"{sum(one.status == 'ok' for one in functions)} of {len(functions)}" if is_plant else None,
            problem=hashlib.sha256(json.dumps(problem).encode()).hexdigest(),
            numbers=_numbers(overrides, study.config),
            wants_report=study.report,
            is_provisional=result.provisional,
            hazards=len(hazards),
            hazards_met=sum(hazard.status == "ok" for hazard in hazards),
            test_intervals=None if is_plant else ", ".join(str(stage.proof_test_hours) for stage in stages) or None,
        )

    @property
    def status_text(self) -> str:
        return self.status + " (provisional)" * self.is_provisional

    @property
    def objective_value(self) -> float | None:
        return self.figures.get(self.objective) if self.status == "ok" else None

    @property
    def value_for_a_sweeper(self) -> float:
        """A job without a design is worse than any with one. A design without prices is judged by its risk."""
        values = (self.objective_value, self.figures.get(self.risk_figure) if self.status == "ok" else None)
        return next((float(value) for value in values if value is not None), math.inf)

    def changes_from(self, first: "JobRow") -> list[str]:
        """Say how a plant's design differs from that of another job, from the fullest text to the shortest."""
        if self is first or not self.plant_stages or self.plant_stages.keys() != first.plant_stages.keys():
            return []
        changed = {name: text for name, text in self.plant_stages.items() if text != first.plant_stages[name]}
        same = f"as job {first.job}"
        if not changed:
            return [same]
        in_full = "; ".join(f"{name}: {text}" for name, text in changed.items())
        return [
            *[f"{same}, but {in_full}"] * (len(changed) <= _MOST_NAMED_CHANGES),
            *(f"{same}, but {listed(changed, most, '; ')} changed" for most in range(_MOST_NAMED_CHANGES, 0, -1)),
        ]

    def line(self) -> str:
        parts = [self.status_text]
        if self.status == "ok":
            known = (
                name
                for name in dict.fromkeys([COST, self.objective, self.risk_figure, LOWEST_MARGIN])
                if self.figures.get(name) is not None
            )
            parts += [f"{label_of(name)} {figure_as_text(name, self.figures[name])}" for name in known]
            parts += [] if self.figures["sil"] is None else [sil_text(self.figures["sil"])]
        parts += [f"{self.hazards_met} of {self.hazards} hazards met"] * bool(self.hazards)
        return f"#{self.job} {' '.join(self.overrides)}: {', '.join(parts)}"


def key_and_value(override: str) -> tuple[str, str]:
    key, _, value = override.partition("=")
    return key.lstrip("+~"), value


def label_of(figure: str) -> str:
    return _LABELS.get(figure) or figure_label(figure)


def heading_of(figure: str) -> str:
    label = label_of(figure)
    return label[0].upper() + label[1:] + (" (/h)" if figure in (PFH, HIGHEST_PFH) else "")


def figure_as_text(figure: str, value: float | None, digits: int = 3) -> str:
    if figure == LOWEST_MARGIN:
        return rounded_down(value, digits)
    return scientific(value, digits) if figure in (PFD, PFH, HIGHEST_PFD, HIGHEST_PFH) else amount(value)


def _design_texts(stages: Sequence[StageDesign], links: Sequence[Any] | None, *, is_plant: bool) -> list[str]:
    texts = []
    if len(stages) <= _MOST_LISTED_STAGES and not is_plant:
        texts.append("; ".join(map(_in_full, stages)))
        texts.append("; ".join(_with_interval(stage.voting, stage) for stage in stages))
        texts.append("; ".join(stage.voting for stage in stages))
    else:
        counts = sorted(Counter(stage.voting for stage in stages).items())
        by_vote = ", ".join(f"{count} x {voting}" for voting, count in counts)
        texts.append(f"{len(stages)} stage{'s' * (len(stages) > 1)}: {by_vote}")
    return [text if links is None else f"{text}; {len(links)} links" for text in texts if stages]


def _in_full(stage: StageDesign) -> str:
    units = stage.units[0] if len(set(stage.units)) == 1 else f"({stage.describe_units()})"
    chosen = "" if stage.reliability is None else f" at r = {stage.reliability:.4g}"
    return _with_interval(f"{stage.voting} {units}{chosen}", stage)


def _with_interval(text: str, stage: StageDesign) -> str:
    return text if stage.proof_test_hours is None else f"{text}, {duration(stage.proof_test_hours)}"


def _numbers(overrides: Sequence[str], config: Mapping[str, Any]) -> dict[str, float]:
    """They come from the checked config, in which `6 months` is 4380. An option of `target` stands for its SIL."""
    numbers = {}
    for key, _ in map(key_and_value, overrides):
        value: Any = config
        for part in ("target.sil" if key == "target" else key).split("."):
            if isinstance(value, list):
                value = dict(enumerate(value))
            spelt = {str(name).casefold(): item for name, item in value.items()} if isinstance(value, Mapping) else {}
            value = spelt.get(part.casefold())
        is_cell = isinstance(value, str) and key.startswith("catalog.components.")  # cells stay text in the config
        with suppress(ValueError):
            if (is_cell or type(value) in (int, float)) and math.isfinite(float(value)):
                numbers[key] = float(value)
    return numbers
