"""Whether a design still meets its target with a cautious value in place of each input that nobody gave."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from sispipe.analysis.advice.printed_results import compare_with_printed, printed_against_hazard
from sispipe.analysis.advice.unstated import Unstated, unstated_inputs
from sispipe.analysis.hazards import HazardFigures
from sispipe.analysis.what_if import Change, Crossing, Figures, WhatIf, WhatIfs, crossing
from sispipe.domain.formatting import joined, listed, sil_text
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.premise import Premise
from sispipe.domain.sil import sil_of
from sispipe.domain.study import Study
from sispipe.domain.target import Limit

_MOST_NAMES = 6


@dataclass
class Evidence:
    """It says how far the figures of a design are borne out by what was stated."""

    rests_on: list[Premise] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def evidence_for(what_ifs: WhatIfs, study: Study, chosen: Evaluation | None, *, is_met: bool) -> Evidence:
    """The mission model is exempt, as it has none of these inputs. A design that misses has no target to lose."""
    evidence = Evidence()
    if chosen is None or not study.model.has_tests:
        return evidence
    target, what_if = study.target, what_ifs.of(study.function, chosen)
    limits = what_if.limits if is_met else ()
    harmless, lowering_sil = [], []
    for kind in unstated_inputs(study, [chosen.design]):
        if not (lacking := _lacking([what_if], kind)):
            continue
        figures_at = partial(_figures_at, what_if, kind)
        if limits and (found := crossing(kind.values, figures_at, limits)):
            evidence.rests_on.append(_premise(kind, lacking, found))
            continue
        harmless.append(kind)
        if (sil := sil_of(figures_at(kind.cautious)[target.risk_figure], target.demand)) < chosen.sil:
            lowering_sil.append(f"a {kind.noun} of {kind.text(kind.cautious)} would give {sil_text(sil)}")
    if harmless:
        evidence.assumptions.append(_about_defaults(harmless, limits))
    if lowering_sil:
        evidence.warnings.append(f"SIL {chosen.sil} rests on what was not given: {'; '.join(lowering_sil)}.")
    printed, differences = compare_with_printed(what_if, limits)
    evidence.rests_on += printed
    evidence.warnings += differences
    return evidence


def premises_of_hazard(study: Study, figures: HazardFigures) -> list[Premise]:
    """All the functions of a hazard that is kept get the cautious value at once."""
    if not study.model.has_tests:
        return []
    limits = [figures.limit]
    unstated = [
        _premise(kind, lacking, found)
        for kind in unstated_inputs(study, [function.chosen.design for function in figures.functions.values()])
        if (lacking := _lacking(figures.functions.values(), kind))
        and (found := crossing(kind.values, partial(_figures_at, figures, kind), limits))
    ]
    return unstated + printed_against_hazard(figures)


def _figures_at(subject: WhatIf | HazardFigures, kind: Unstated, value: float) -> Figures:
    return subject.figures(None if value == kind.assumed else Change(kind.changed, value))


def _lacking(functions: Iterable[WhatIf], kind: Unstated) -> dict[str, tuple[str, ...]]:
    """Return the stages and the voted subsystems that lack the input, each with the stages that it stands for."""
    change = Change(kind.changed, kind.cautious)
    return {name: stages for function in functions for name, stages in function.altered_by(change).items()}


def _premise(kind: Unstated, lacking: dict[str, tuple[str, ...]], found: Crossing) -> Premise:
    names = joined(list(lacking)) if len(lacking) <= _MOST_NAMES else listed(lacking, _MOST_NAMES)
    places = {
        "names": names,
        "is": "is" if len(lacking) == 1 else "are",
        "value": kind.text(kind.rounded_to_hold(found.at)),
    }
    condition = kind.condition.format(**places).replace("every 1 ", "every ")
    settings = [f"architecture.subsystems.{name}.beta" for name, stages in lacking.items() if stages != (name,)]
    return Premise(
        input=kind.name,
        stages=tuple(dict.fromkeys(stage for stages in lacking.values() for stage in stages)),
        assumed=kind.assumed,
        holds_to=found.at,
        message=f"{found.limit.claim} holds only if {condition}; no {kind.noun} was given.",
        remedy=" ".join([kind.remedy] * (len(settings) < len(lacking)) + [f"Set {listed(settings)}."] * bool(settings)),
    )


def _about_defaults(kinds: Sequence[Unstated], limits: Sequence[Limit]) -> str:
    assumed = joined([f"a {kind.noun} of {kind.text(kind.assumed)}" for kind in kinds])
    cautious = joined([kind.text(kind.cautious) for kind in kinds])
    check = f" The result also holds with {cautious}{', one at a time' * (len(kinds) > 1)}." if limits else ""
    return f"Where none is given, the figures assume {assumed}.{check}"
