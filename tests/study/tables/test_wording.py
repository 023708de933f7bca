"""Headers in the words of data sheets. One is known only if all of it is understood."""

import pytest

from sispipe.study.catalog.known_columns import CATALOG_VOCABULARY

KNOWN = {
    "Failure rate (λDU)": ("lambda_du", ""),
    "λDU (dangerous undetected) [FIT]": ("lambda_du", "fit"),
    "λDU in FIT (10^-9/h)": ("lambda_du", "fit"),
    "Undetected dangerous failures per hour": ("lambda_du", "failures per hour"),
    "Taux de défaillances dangereuses non détectées": ("lambda_du", ""),
    "Rate gefahrbringender unerkannter Ausfälle λDU (1/h)": ("lambda_du", "1/h"),
    "λDU 1),2)": ("lambda_du", ""),
    "λDU acc. to IEC 61508:2010": ("lambda_du", ""),
    "λDU (with PVST)": ("lambda_du", ""),
    "?S": ("lambda_s", ""),
    "λSU + λSD": ("lambda_s", ""),
    "Safe failures (λSU)": ("lambda_su", ""),
    "λ (DD + DU)": ("lambda_d", ""),
    "Total (FIT)": ("lambda_total", "fit"),
    "λtotal (safety function) 1": ("lambda_total", ""),
    "Fail High (detected by logic solver)": ("lambda_h", ""),
    "Ausfallrate λ /h": ("failure_rate", "/h"),
    "SFF - Safe Failure Fraction": ("sff", ""),
    "dc_pct": ("dc", "%"),
    "PTC in %": ("proof_test_coverage", "%"),
    "ß": ("beta", ""),
    "MTTR_ESD_h": ("mttr_hours", "h"),
    "Repair time (MRT)": ("mrt_hours", ""),
    "MTTF D (months)": ("mttfd_hours", "months"),
    "Cycles per day": ("operations_per_year", "cycles per day"),
    "Probability of failure on demand (PFDavg)": ("pfd_avg", ""),
    "Low demand mode: PFDavg in accordance with SIL3": ("pfd_avg", ""),
    "Probability of dangerous failure per hour (PFHd)": ("pfh", ""),
    "PFH (1oo1)": ("pfh", ""),
    "Hardware-Fehlertoleranz (HFT)": ("hardware_fault_tolerance", ""),
}
UNCLEAR = [
    *("Target PFD", "Required SIL", "HFT for SIL 3", "HFT (required)", "HFT 1", "PFDavg 5", "PFDavg (1oo2)"),
    *("λDU (70%)", "λDU (λDD)", "λDD / λD", "λDD - λDU", "λDU + λS", "1 - DC", "1/λD", "λDU x 10^-6"),
    *("PTC with PVST", "PTC_PST", "MTTR_MAX", "MTTR (days) (h)", "Supply (DC)", "Total", "Rate", "Part no."),
]


@pytest.mark.parametrize("text", KNOWN)
def test_known(text):
    header = CATALOG_VOCABULARY.header_of(text)
    assert (header.is_known, header.name, header.unit.lower()) == (True, *KNOWN[text])


@pytest.mark.parametrize("text", UNCLEAR)
def test_not_understood(text):
    header = CATALOG_VOCABULARY.header_of(text)
    assert not (header.is_known and header.has_fitting_unit)


@pytest.mark.parametrize(
    "text",
    [
        "PFDavg bei T1 = 2 Jahre",
        "PFDavg (1oo1, T1 = 24 months) 2)",
        "Average Probability of Failure on Demand 1oo1 assumed Proof Test Interval T1 = 2 years (PFDavg(T1))",
    ],
)
def test_an_average_with_its_interval(text):
    header = CATALOG_VOCABULARY.header_of(text)
    assert (header.name, header.unit, header.interval_hours) == ("pfd_avg", "", 17520)
