"""What an engineer wants to know of a function or a plant, as labels and values."""

from collections.abc import Iterator

from sispipe.domain.formatting import amount, joined, listed, plural, scientific, sil_text
from sispipe.domain.results.evaluation import Evaluation, RateScenario
from sispipe.domain.target import COST, LIFECYCLE_COST, figure_text
from sispipe.output.content.hazards import hazard_counts, required_text
from sispipe.output.content.outcomes import FunctionOutcome, RunOutcome
from sispipe.output.content.wording import (
    architecture_text,
    budgets_text,
    goal_text,
    in_words,
    money,
    rounded_down,
    target_text,
)

Figures = Iterator[tuple[str, str]]

_CRITERIA = {
    "probability": "probability",
    "route": "the route",
    "systematic_capability": "systematic capability",
    "validator": "the validator's figure",
}


def run_figures(run: RunOutcome, *, in_full: bool = False) -> Figures:
    if run.hazards:
        yield "Hazards", hazard_counts(run)
    yield from _of_plant(run) if run.has_several_functions else _of_function(run, in_full=in_full)
    if unread := unread_text(run):
        yield "Not read", unread


def unread_text(run: RunOutcome) -> str | None:
    unread = run.result.unread
    places = listed((entry.place for entry in unread), 3, "; ")
    return f"in {listed(entry.file for entry in unread)}: {places}" if unread else None


def _of_function(run: RunOutcome, *, in_full: bool) -> Figures:
    (only,) = run.functions
    yield from _of_design(only)
    if run.result.chosen is not None:
        yield from _of_costs(run)
        yield from _of_risk(only, in_full=in_full)
        yield from _of_search(run)
        yield from _of_validation(only)


def function_figures(outcome: FunctionOutcome) -> Figures:
    """A function of a plant has no cost of its own, since it may share its stages."""
    yield from _of_design(outcome)
    if outcome.shown is not None:
        yield from _of_risk(outcome, in_full=True)
    if outcome.result.chosen is not None:
        yield from _of_validation(outcome)


def _of_plant(run: RunOutcome) -> Figures:
    study, met = run.study, sum(outcome.is_met for outcome in run.functions)
    provisional = sum(outcome.result.provisional and outcome.is_met for outcome in run.functions)
    counts = [f"{met - provisional:,} met"] * (met < len(run.functions))
    counts += [f"{provisional:,} PROVISIONAL"] * bool(provisional)
    yield "Functions", f"{len(run.functions):,}" + (f", of which {joined(counts)}" if counts else "")
    if study.design is None:
        yield "Objective", goal_text(study.target)
    if budgets := budgets_text(study):
        yield "Budgets", budgets
    if run.totals is not None:
        units, shared = sum(len(stage.design.units) for stage in run.stages.values()), run.result.shared_stages or ()
        hardware = f"{plural(units, 'unit')} in {plural(len(run.stages), 'stage')}, {len(shared):,} of them shared"
        if left_out := sum(not run.is_built(outcome) for outcome in run.functions):
            hardware += f". This and the costs leave out {plural(left_out, 'function')} with no design"
        yield "Hardware", hardware
        yield from _of_costs(run)
        yield from _of_search(run)
    if verdicts := [outcome.result.validation.verdict for outcome in run.functions if outcome.result.validation]:
        yield "Validator", ", ".join(f"{verdicts.count(verdict):,} {verdict}" for verdict in sorted(set(verdicts)))
    else:
        yield "Validator", "none"


def _of_design(outcome: FunctionOutcome) -> Figures:
    yield "Own target" if outcome.hazards else "Target", target_text(outcome.study)
    if required := required_text(outcome):
        yield "Required by hazards", required
    if outcome.shown is not None:
        label = "Architecture" if outcome.result.chosen else "Closest design"
        yield label, architecture_text(outcome.function, outcome.shown.design)


def _of_costs(run: RunOutcome) -> Figures:
    totals = run.totals
    assert totals is not None
    kept = sum(
        channel.is_installed for stage in run.stages.values() if stage.stage.installed for channel in stage.channels
    )
    without = f", without the {plural(kept, 'unit')} already installed" if kept and totals.cost is not None else ""
    yield "Cost", money(totals.cost, run.study) + without
    if totals.lifecycle_cost is not None:
        yield "Lifecycle cost", money(totals.lifecycle_cost, run.study)
    if totals.resources:
        yield "Resources", ", ".join(figure_text(name, value) for name, value in totals.resources.items())


def _of_risk(outcome: FunctionOutcome, *, in_full: bool) -> Figures:
    shown, insight = outcome.shown, outcome.result.insight
    assert shown is not None
    pfd = f"{scientific(shown.pfd_avg)} (RRF {'unbounded' if shown.rrf is None else rounded_down(shown.rrf, 4)})"
    if insight.pfd_time_average is not None:
        pfd += f"; the end-of-mission value, an upper bound on the time average {scientific(insight.pfd_time_average)}"
    yield "PFDavg", pfd
    if shown.pfh is not None:
        yield "PFH", f"{scientific(shown.pfh)} per hour"
    yield "Integrity", _integrity_text(outcome, shown)
    if in_full:
        by_criterion = (
            f"{_CRITERIA[name]}: {'not assessed' if sil is None else sil_text(sil)}"
            for name, sil in shown.sil_limits.items()
        )
        yield "SIL allowed by", "; ".join(by_criterion)
    if (uncertainty := insight.uncertainty) is not None:
        chance = uncertainty.probability_target_met
        text = (
            f"{_scenario_text(uncertainty.low)} at the low rates, {_scenario_text(uncertainty.high)} at the high rates"
        )
        yield "Uncertainty", text + ("" if chance is None else f"; meets the target with probability {chance:.0%}")
    if (years := shown.years_between_spurious_trips) is not None:
        yield "Spurious trips", f"{shown.spurious_trips_per_year:.3g} per year, one in {rounded_down(years, 4)} years"


def _integrity_text(outcome: FunctionOutcome, shown: Evaluation) -> str:
    claim = outcome.sil_claim + " (PROVISIONAL)" * outcome.result.provisional
    text = f"{claim}, limited by {joined([_CRITERIA[name] for name in shown.sil_limited_by])}"
    if outcome.margin is not None:
        text += f"; margin to the target: a factor of {rounded_down(outcome.margin, 4)}"
    if outcome.is_sil_achieved:
        return text
    return f"not achieved. The {'unconfirmed' if outcome.result.chosen else 'closest'} design would give {text}"


def _of_search(run: RunOutcome) -> Figures:
    study, result = run.study, run.result
    if study.design is not None:
        return
    text = f"{'proven' if result.proven_optimal else 'not proven'} (optimizer {study.optimizer.kind})"
    bound, gap = result.bound, result.gap
    if not result.proven_optimal and bound is not None:
        is_money = study.target.objective in (COST, LIFECYCLE_COST)
        text += f"; nothing can be better than {money(bound, study) if is_money else amount(bound)}"
        text += "" if gap is None else f", a gap of {gap * 100:.3g}%"
    yield "Optimum", text


def _of_validation(outcome: FunctionOutcome) -> Figures:
    validation = outcome.result.validation
    if validation is None:
        yield "Validator", "none"
        return
    yield "Validator", f"{validation.verdict}. {in_words(validation.reason, outcome.study.target)}"
    if (rate := validation.lambda_eq_per_hour) is not None:
        caution = "it counts every loss of the function, and is not the PFH"
        yield "Equivalent failure rate", f"{scientific(rate)} per hour; {caution}"
    if (chain := validation.repairable) is not None:
        text = f"availability {chain.availability:.12g}, unavailability {scientific(chain.unavailability)}"
        yield "With one repair crew", text


def _scenario_text(scenario: RateScenario) -> str:
    return f"{sil_text(scenario.sil)} ({scientific(scenario.pfd_avg if scenario.pfh is None else scenario.pfh)})"
