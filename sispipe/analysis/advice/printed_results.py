"""The results that a register or a maker prints, as a check on the computed ones."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sispipe.analysis.advice.printed_figures import printed_figures
from sispipe.analysis.hazards import HazardFigures
from sispipe.analysis.what_if import Block, Change, WhatIf
from sispipe.domain.formatting import listed, scientific, sil_text
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.premise import Premise
from sispipe.domain.sil import least_credit, sil_of
from sispipe.domain.system.component import Component
from sispipe.domain.system.function import Printed
from sispipe.domain.target import PFD, Limit, figure_text

_LARGE_FACTOR_OF_A_SHEET = 1.5
_LARGE_FACTOR_OF_A_MAKER = 2.0  # makers' other assumptions often explain less than that
_OF_A_SHEET = "Find the input that differs, and correct it or the printed result."
_OF_A_MAKER = (
    "Give the proof_test_coverage and the life_hours that the maker has assumed, or use the printed figure in place of "
    "the rates."
)


class _Difference(NamedTuple):
    figure: str
    stages: tuple[str, ...]
    factor: float  # the printed figure over the computed one
    text: str
    remedy: str
    is_large: bool
    device: Component | None = None  # where its maker prints the figure


def compare_with_printed(what_if: WhatIf, limits: Sequence[Limit]) -> tuple[list[Premise], list[str]]:
    """Return the premise that the printed results make, if they would lose a limit, and warnings of the others."""
    study, chosen = what_if.study, what_if.chosen
    differences = [*_of_the_sheet(what_if), *_of_the_makers(what_if)]
    premises: list[Premise] = []
    for limit in limits:
        higher = [one for one in differences if one.figure == limit.figure and one.factor > 1]
        if higher and _as_printed(what_if, higher) > limit.ceiling:
            premises.append(_premise(limit, chosen.figure(limit.figure), higher))
            differences = [one for one in differences if one not in higher]
    warnings = [f"{one.text[0].upper()}{one.text[1:]}. {one.remedy}" for one in differences if one.is_large]
    ceilings = (limit.ceiling for limit in limits if limit.figure == study.target.risk_figure)
    needed_sil = min(sil_of(min(ceilings, default=1.0), study.target.demand), chosen.sil)
    for printed in (printed for printed in study.function.printed if printed.figure == "sil"):
        theirs, ours = sil_text(int(printed.value)), sil_text(chosen.sil)
        text = f"The sheet prints {theirs} in {printed.place}, but its figures give {ours}."
        if printed.value < needed_sil:
            premises.append(Premise("printed", printed.stages, chosen.sil, needed_sil, text, _OF_A_SHEET))
        elif printed.value < chosen.sil or (printed.value > chosen.sil and _is_whole(printed.stages, chosen)):
            warnings.append(f"{text} {_OF_A_SHEET}")
    if len(premises) > 1:
        premises = [replace(premises[0], message=" ".join(premise.message for premise in premises))]
    return premises, warnings


def printed_against_hazard(hazard: HazardFigures) -> list[Premise]:
    """Return the premise that the printed results of all its functions make, if they would lose the hazard."""
    credits, doubts = {}, []
    for name, function in hazard.functions.items():
        differences = *_of_the_sheet(function), *_of_the_makers(function)
        higher = [one for one in differences if one.figure == PFD and one.factor > 1]
        credits[name] = _as_printed(function, higher) if higher else 0.0
        for printed in function.study.function.printed:
            if printed.figure == "sil" and printed.value < function.chosen.sil:
                credits[name] = max(credits[name], least_credit(int(printed.value)))
                text = f"the sheet prints {sil_text(int(printed.value))} in {printed.place}"
                higher.append(_Difference("sil", printed.stages, 1.0, text, _OF_A_SHEET, is_large=False))
        doubts += higher
    if doubts and hazard.frequency_with(credits) > hazard.limit.ceiling:
        return [_premise(hazard.limit, hazard.frequency_per_year, doubts)]
    return []


def _premise(limit: Limit, computed: float, higher: Sequence[_Difference]) -> Premise:
    stages = tuple(dict.fromkeys(stage for one in higher for stage in one.stages))
    message = f"{limit.claim} does not hold as printed: {listed((one.text for one in higher), 3, '; ')}."
    remedy = " ".join(dict.fromkeys(one.remedy for one in higher))
    return Premise("printed", stages, computed, limit.ceiling, message, remedy)


def _is_whole(stages: Sequence[str], chosen: Evaluation) -> bool:
    return set(stages) >= chosen.design.stages.keys()


def _of_the_sheet(what_if: WhatIf) -> Iterator[_Difference]:
    for printed in what_if.study.function.printed:
        if printed.figure in what_if.unchanged[0] and (own := _own_figure(what_if, printed)):
            part = "" if _is_whole(printed.stages, what_if.chosen) else f" for {listed(printed.stages)}"
            text = (
                f"the sheet prints {figure_text(printed.figure, printed.value, 3)}{part} in {printed.place}, but its "
                f"figures give {scientific(own)}"
            )
            factor = printed.value / own
            is_large = not 1 / _LARGE_FACTOR_OF_A_SHEET < factor < _LARGE_FACTOR_OF_A_SHEET
            yield _Difference(printed.figure, printed.stages, factor, text, _OF_A_SHEET, is_large)


def _own_figure(what_if: WhatIf, printed: Printed) -> float:
    """A subtotal of some stages of a voted subsystem is theirs alone, without the vote."""
    evaluator, chosen = what_if.evaluator, what_if.chosen
    if _is_whole(printed.stages, chosen):
        return chosen.figure(printed.figure)
    total = 0.0
    for block, figures in zip(what_if.blocks, what_if.unchanged, strict=True):
        covered = [stage.name for stage in block.stages if stage.name in printed.stages]
        alone = (evaluator.stage(name, chosen.design.stages[name]).value(printed.figure) or 0.0 for name in covered)
        total += figures[printed.figure] if len(covered) == len(block.stages) else sum(alone)
    return total


def _of_the_makers(what_if: WhatIf) -> Iterator[_Difference]:
    study, stages = what_if.study, [stage for block in what_if.blocks for stage in block.stages]
    used = {id(device): (study.stage(stage.name), device) for stage in stages for device in stage.devices}
    for offered_in, device in used.values():
        for figure in printed_figures(study, offered_in, device):
            if figure.own:
                names = tuple(stage.name for stage in stages if device in stage.devices)
                text = (
                    f"the maker of {device.name} prints {figure_text(figure.name, figure.printed, 3)}, but its rates "
                    f"give {scientific(figure.own)}"
                )
                factor = figure.printed / figure.own
                is_large = figure.name == study.target.risk_figure and factor > _LARGE_FACTOR_OF_A_MAKER
                yield _Difference(figure.name, names, factor, text, _OF_A_MAKER, is_large, device)


def _as_printed(what_if: WhatIf, higher: Sequence[_Difference]) -> float:
    """Return the function's figure by the makers, by the sheet's subtotals or by its total, whichever is highest."""
    figure, chosen = higher[0].figure, what_if.chosen

    def as_the_maker_has_it(device: Component) -> Component:
        factor = max((one.factor for one in higher if one.device == device), default=None)
        if factor is None:
            return device
        undetected, detected = (device.lambda_du_per_hour or 0.0) * factor, device.lambda_dd_per_hour * factor
        return replace(device, lambda_du_per_hour=undetected, lambda_dd_per_hour=detected)

    of_the_sheet = [one for one in higher if one.device is None]
    subtotals = [one for one in of_the_sheet if not _is_whole(one.stages, chosen)]
    by_subtotals = sum(
        figures[figure] * _factor_of(block, subtotals)
        for block, figures in zip(what_if.blocks, what_if.unchanged, strict=True)
    )
    by_totals = (one.factor * chosen.figure(figure) for one in of_the_sheet if one not in subtotals)
    by_makers = what_if.figures(Change(lambda _, block: block.with_devices(as_the_maker_has_it), 1.0))[figure]
    return max(by_makers, by_subtotals, *by_totals)


def _factor_of(block: Block, subtotals: Sequence[_Difference]) -> float:
    """A redundant vote is lost by several stages together, so their factors multiply."""
    names = {stage.name for stage in block.stages}
    of_all = [one for one in subtotals if names <= set(one.stages)]
    of_some = [one for one in subtotals if one not in of_all]
    by_stage = sorted(max((one.factor for one in of_some if name in one.stages), default=1.0) for name in names)
    return max([math.prod(by_stage[-1 - block.tolerated_stages :]), *(one.factor for one in of_all)])
