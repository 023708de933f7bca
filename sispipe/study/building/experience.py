"""From the failures that a plant has seen to the undetected rate that the models work with."""

from dataclasses import replace

from sispipe.domain.formatting import plural, scientific
from sispipe.domain.system.component import Component

_IMPLAUSIBLE_CHANCE = 0.05


def upper_bound_per_hour(failures: float, hours: float, prior_per_hour: float | None, confidence: float) -> float:
    """Return the chi-squared bound on a constant rate (NIST/SEMATECH e-Handbook of Statistical Methods, 8.4).

    A prior is a gamma distribution of shape 1. One of zero is left out, since no failure could ever move it.
    """
    from scipy.special import gammaincinv  # slow to import, and few studies need it

    return float(gammaincinv(failures + 1, confidence)) / (hours + (1 / prior_per_hour if prior_per_hour else 0.0))


def with_experience(device: Component, confidence: float) -> Component:
    """Return the device with the bound in place of its undetected rate. A supplier's figure must be a rate already."""
    failures, hours = device.observed_failures, device.observed_hours
    if failures is None or hours is None:
        return device
    rate = upper_bound_per_hour(failures, hours, device.undetected_per_hour, confidence)
    prior_of_pfh = device.for_pfh.undetected_per_hour
    priors = [prior for prior in (device.undetected_per_hour, prior_of_pfh) if prior is not None]
    pfh = None if device.for_pfh is device else upper_bound_per_hour(failures, hours, prior_of_pfh, confidence)
    return replace(
        device,
        failure_rates_per_hour=(rate,) if device.failure_rates_per_hour else (),
        lambda_du_per_hour=None if device.failure_rates_per_hour else rate,
        pfh_per_hour=pfh,
        rate_source="experience",
        before_experience=device,
        caveats=(*device.caveats, *(_doubts(failures, hours, min(priors), confidence) if priors else ())),
    )


def _doubts(failures: float, hours: float, prior_per_hour: float, confidence: float) -> list[str]:
    from scipy.special import gammainc

    chance = float(gammainc(failures, prior_per_hour * hours)) if failures else 1.0  # Poisson: so many, or more
    if chance >= _IMPLAUSIBLE_CHANCE:
        return []
    alone = upper_bound_per_hour(failures, hours, None, confidence)
    return [
        f"{plural(int(failures), 'failure')} or more in {hours:,.0f} h would have a chance of only "
        f"{100 * chance:.2g}% at its stated rate of {scientific(prior_per_hour)} per hour, so that rate is implausible "
        f"here. Look for a systematic cause. The experience alone gives {scientific(alone)} per hour; to use that, "
        "give it as the row's rate, and clear the row's experience."
    ]
