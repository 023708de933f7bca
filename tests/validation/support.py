"""Runs a validator on a fixed design, without the rest of the pipeline."""

from dataclasses import replace

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import NEVER
from sispipe.study import load_study
from sispipe.validation import validate


def claim_for(config):
    study = load_study(config)
    return study, Evaluator(study).evaluate(study.design)


def by_chain(config, **options):
    return validate(*claim_for(config), NEVER, **options)


def by_simulation(config, samples=40_000):
    study, claim = claim_for(config)
    settings = replace(study.validator, kind="monte_carlo", samples=samples, confidence=0.9999)
    return validate(replace(study, validator=settings), claim, NEVER)
