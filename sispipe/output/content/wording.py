"""Figures, targets and messages in an engineer's words."""

import math
import re
from collections.abc import Callable, Iterable

from sispipe.domain.formatting import amount, duration, given_percent
from sispipe.domain.sil import just_above, just_below
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.function import SafetyFunction
from sispipe.domain.target import COST, LIFECYCLE_COST, Limit, Target, figure_label

NO_PRICES = "no prices"

_GOALS = {"reliability": "highest reliability", "cost_times_pfd": "lowest cost x PFDavg"}
_MOST_DECIMALS = 6
_STAGE_BOUNDS: dict[str, Callable[[float], str]] = {
    "max_units": lambda count: f"max_units allows {count:g}",
    "max_per_type": lambda count: f"max_per_type allows {count:g} of a type",
    "proof_test_hours": lambda hours: f"a test interval of {duration(hours)}",
    "beta": lambda share: f"a beta of {given_percent(share)}",
}
_STAGE_BOUND = re.compile(rf"(?:(?<=\()|(?<=, ))({'|'.join(_STAGE_BOUNDS)}) = (\d[\d.]*(?:e[+-]\d+)?)(?=[,)]| at the)")


def money(value: float | None, study: Study) -> str:
    if value is None:
        return NO_PRICES
    return f"{prices_alike([value])(value)} {study.catalog.currency or ''}".rstrip()


def money_header(label: str, study: Study) -> str:
    return f"{label} ({study.catalog.currency})" if study.catalog.currency else label


def price_decimals(prices: Iterable[float | None]) -> int:
    """Whole prices get no decimals and most others two. Small ones, as in thousands of euros, get what they need."""
    fractional = [price for price in prices if price and price != round(price)]
    small = [price for price in fractional if price < 100]
    exact = (places for places in range(2, _MOST_DECIMALS) if all(math.isclose(round(p, places), p) for p in small))
    return next(exact, _MOST_DECIMALS) if fractional else 0


def prices_alike(prices: Iterable[float | None]) -> Callable[[float | None], str]:
    """Return a format for a column of these prices, in which the decimal points line up."""
    places = price_decimals(prices)
    return lambda price: "-" if price is None else f"{price:,.{places}f}"


def rounded_down(value: float | None, digits: int) -> str:
    """Write a margin or an RRF, which rounding must not lift to its target."""
    if value is None or not 0 < value < math.inf:
        return amount(value)
    places = digits - 1 - math.floor(math.log10(just_above(value)))
    if not -12 < places < 9:
        return f"{value:.{digits}g}"
    return f"{math.floor(just_above(value) * 10**places) / 10**places:,.{max(places, 0)}f}"


def rounded_up(value: float | None, digits: int) -> str:
    """Write a required RRF, which rounding must not lower."""
    if value is None or not 0 < value < math.inf:
        return amount(value)
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return amount(math.ceil(just_below(value) / step) * step)


def in_words(message: str, target: Target) -> str:
    """A stored message names a limit by its config key, and a shown one in words."""
    for limit in target.limits:
        message = message.replace(limit.source, limit.wording)
    return _STAGE_BOUND.sub(lambda found: _STAGE_BOUNDS[found[1]](float(found[2])), message)


def target_text(study: Study) -> str:
    """The study has one function."""
    target = study.target
    limits = [_limit_text(limit, study) for limit in target.limits]
    limits += ["within its band"] * target.within_band + [f"Route {target.route.upper()}"] * (target.route != "none")
    goal = [goal_text(target)] if study.design is None and study.whole is None else []
    return "; ".join([", ".join(limits) or "none", f"{target.demand} demand", *goal])


def budgets_text(study: Study) -> str:
    target = study.target
    return ", ".join(_limit_text(limit, study) for limit in target.limits if limit.figure in target.budgets)


def goal_text(target: Target) -> str:
    return _GOALS.get(target.objective) or f"lowest {figure_label(target.objective)}"


def _limit_text(limit: Limit, study: Study) -> str:
    currency = study.catalog.currency if limit.figure in (COST, LIFECYCLE_COST) else None
    return f"{limit.wording.removeprefix('the ')} {currency or ''}".rstrip()


def architecture_text(function: SafetyFunction, design: Design) -> str:
    """Write the number of units in each stage and then the votes, as in `[3, 3, 2]: 1oo2 of (2oo3, 2oo3), 1oo2`."""
    counts: list[int] = []
    votes: list[str] = []
    for block in function.blocks:
        stages = [design.stages[name] for name in ([block] if isinstance(block, str) else block.stages)]
        counts += [len(stage.units) for stage in stages]
        own = ", ".join(stage.voting for stage in stages)
        votes.append(own if isinstance(block, str) else f"{block.voting} of ({own})")
    return f"{counts}: {', '.join(votes)}" + ("" if design.links is None else f", with {len(design.links)} links")


def stage_text(stage: StageDesign) -> str:
    """Write a stage's design as in `2oo3 PT-A, 2 years`."""
    text = f"{stage.voting} {stage.units[0] if len(set(stage.units)) == 1 else stage.describe_units()}"
    text += "" if stage.reliability is None else f" at r = {stage.reliability:.6g}"
    return text + ("" if stage.proof_test_hours is None else f", {duration(stage.proof_test_hours)}")


def design_text(design: Design) -> str:
    links = [] if design.links is None else [f"{len(design.links)} links"]
    return "; ".join([*map(stage_text, design.stages.values()), *links])
