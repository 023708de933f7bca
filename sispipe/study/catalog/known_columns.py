"""The columns that a catalog may have. One that only passes through to the output needs no more than its entry."""

from sispipe.domain.component import DEFAULT_MTTR_HOURS
from sispipe.study.notation.ratings import device_type, integrity_level
from sispipe.study.tables.column import COMBINED, Column
from sispipe.study.tables.headers import Vocabulary

COLUMNS = {
    "stage": Column(
        "name",
        "The stage that the device is on offer for",
        "subsystem, sous-système, étage, étape, stage name, layer, couche",
        field=COMBINED,
    ),
    "name": Column(
        "name",
        "The device's name, once in its stage",
        "nom, model, modèle, component, composant, component name, model name, device, part, product, produit, "
        "équipement, equipment, item, référence, désignation, type",
        field="name",
    ),
    "cost": Column(
        "money",
        "The price of one unit",
        "price, unit price, unit cost, purchase cost, purchase price, prix, prix unitaire, coût, coût unitaire",
        field="cost",
    ),
    "reliability": Column("share", "A fixed probability of working", "fiabilité", field=COMBINED),
    "pfd": Column(
        "share",
        "A fixed probability of failure",
        "failure probability, probability of failure, probabilité de défaillance",
        field="pfd",
    ),
    "pfd_avg": Column(
        "share",
        "A supplier's average",
        "pfd average, average pfd, avg pfd, pfd moy, pfd moyenne, average probability of failure on demand",
        field="pfd_avg",
    ),
    "pfd_avg_interval_hours": Column(
        "hours", "The test interval that `pfd_avg` holds for", "pfd avg interval", field="pfd_avg_interval_hours"
    ),
    "pfh": Column(
        "rate",
        "A supplier's PFH",
        "pfh d, pfh avg, probability of dangerous failure per hour",
        field="pfh_per_hour",
        own_unit="per_hour",
    ),
    "failure_rate": Column("rate", "A constant rate", "lambda, taux de défaillance, taux de panne", field=COMBINED),
    "failure_rate_low": Column(
        "rate", "The lowest of three rates", "lambda low, failure rate lower, taux de défaillance bas", field=COMBINED
    ),
    "failure_rate_medium": Column(
        "rate", "The middle one", "lambda medium, failure rate mean, taux de défaillance moyen", field=COMBINED
    ),
    "failure_rate_high": Column(
        "rate", "The highest", "lambda high, failure rate upper, taux de défaillance haut", field=COMBINED
    ),
    "lambda_du": Column(
        "rate",
        "Dangerous undetected failures",
        "du, ldu, dangerous undetected, lambda dangerous undetected, dangerous undetected failure rate",
        field="lambda_du_per_hour",
    ),
    "lambda_dd": Column(
        "rate",
        "Dangerous detected failures",
        "dd, ldd, dangerous detected, lambda dangerous detected, dangerous detected failure rate",
        field="lambda_dd_per_hour",
    ),
    "lambda_su": Column(
        "rate",
        "Safe undetected failures",
        "su, lsu, safe undetected, lambda safe undetected, safe undetected failure rate",
        field=COMBINED,
    ),
    "lambda_sd": Column(
        "rate",
        "Safe detected failures",
        "sd, lsd, safe detected, lambda safe detected, safe detected failure rate",
        field=COMBINED,
    ),
    "lambda_s": Column("rate", "All safe failures", "lambda safe, safe failure rate", field=COMBINED),
    "lambda_d": Column("rate", "All dangerous failures", "lambda dangerous, dangerous failure rate", field=COMBINED),
    "dc": Column(
        "share",
        "The share of the dangerous failures that diagnostics detect",
        "diagnostic coverage, couverture de diagnostic, couverture du diagnostic",
        field=COMBINED,
    ),
    "reliability_min": Column(
        "share", "The lowest reliability to choose from", "min reliability, fiabilité min", field=COMBINED
    ),
    "reliability_max": Column("share", "The highest", "max reliability, fiabilité max", field=COMBINED),
    "device_type": Column(
        "word",
        "A or B; a route needs it",
        "type a/b, element type, type de composant, type d'appareil",
        field="device_type",
        parse=device_type,
        label="Type",
    ),
    "systematic_capability": Column(
        "word",
        "1 to 4",
        "sc, sc level, sil capability, sil capable, sil, max sil, capabilité systématique, capacité systématique, "
        "aptitude systématique, safety integrity level, sil level, niveau sil",
        field="systematic_capability",
        default="no cap",
        parse=integrity_level,
        label="SC",
    ),
    "mttr_hours": Column(
        "hours",
        "Restoration after a detected failure",
        "mttr, mean time to restoration, mean time to repair, repair time, temps de réparation, mean time to restore",
        field="mttr_hours",
        default=f"{DEFAULT_MTTR_HOURS:g}",
        label="MTTR (h)",
        in_force="restoration_hours",
    ),
    "mrt_hours": Column(
        "hours",
        "Repair after a test finds a failure",
        "mrt, mean repair time",
        field="mrt_hours",
        default="`mttr_hours`",
        label="MRT (h)",
        in_force="repair_hours",
    ),
    "proof_test_coverage": Column(
        "share",
        "The share of `lambda_du` that a proof test reveals",
        "ptc, cpt, pt coverage, proof test cov, proof test effectiveness, couverture du test périodique",
        field="proof_test_coverage",
        label="PTC",
        in_force="proof_test_coverage",
    ),
    "partial_test_coverage": Column(
        "share",
        "The same for a partial test; at most the proof test's",
        "pst coverage, pvst coverage, partial stroke coverage, partial stroke test coverage, couverture du test "
        "partiel",
        field="partial_test_coverage",
        label="Partial test",
    ),
    "test_cost": Column(
        "money",
        "Of one proof test of one unit",
        "proof test cost, coût du test, coût de test",
        field="test_cost",
        label="Test cost",
    ),
    "currency": Column("word", "Only checked to be the same throughout", "devise, monnaie", field=COMBINED),
    "weight": Column(
        "amount", "A resource, like any other harmless column of numbers", "poids, mass, masse", field=COMBINED
    ),
}

CATALOG_VOCABULARY = Vocabulary(COLUMNS)
