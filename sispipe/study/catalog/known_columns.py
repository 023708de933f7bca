"""The columns that a catalog may have."""

from typing import Literal, NamedTuple

Quantity = Literal["name", "word", "money", "share", "rate", "hours", "amount"]


class Column(NamedTuple):
    quantity: Quantity
    other_names: str  # separated by commas, in order of preference
    field: str | None = None  # of Component, where the number goes there unchanged
    own_unit: str | None = None  # of a rate whose name says its unit, so that the table's `rate_unit` does not apply


def _rate_names(letters: str, words: str) -> str:
    return f"{letters}, l{letters}, {words}, lambda {words}, {words} failure rate"


COLUMNS = {
    "stage": Column("name", "subsystem, sous-système, étage, étape, stage name, layer, couche"),
    "name": Column(
        "name",
        "nom, model, modèle, component, composant, component name, model name, device, part, product, produit, "
        "équipement, equipment, item, référence, désignation, type",
    ),
    "cost": Column(
        "money",
        "price, unit price, unit cost, purchase cost, purchase price, prix, prix unitaire, coût, coût unitaire",
        "cost",
    ),
    "reliability": Column("share", "fiabilité"),
    "pfd": Column("share", "failure probability, probability of failure, probabilité de défaillance", "pfd"),
    "pfd_avg": Column(
        "share",
        "pfd average, average pfd, avg pfd, pfd moy, pfd moyenne, average probability of failure on demand",
        "pfd_avg",
    ),
    "pfd_avg_interval_hours": Column("hours", "pfd avg interval", "pfd_avg_interval_hours"),
    "pfh": Column(
        "rate", "pfh d, pfh avg, probability of dangerous failure per hour", "pfh_per_hour", own_unit="per_hour"
    ),
    "failure_rate": Column("rate", "lambda, taux de défaillance, taux de panne"),
    "failure_rate_low": Column("rate", "lambda low, failure rate lower, taux de défaillance bas"),
    "failure_rate_medium": Column("rate", "lambda medium, failure rate mean, taux de défaillance moyen"),
    "failure_rate_high": Column("rate", "lambda high, failure rate upper, taux de défaillance haut"),
    "lambda_du": Column("rate", _rate_names("du", "dangerous undetected"), "lambda_du_per_hour"),
    "lambda_dd": Column("rate", _rate_names("dd", "dangerous detected"), "lambda_dd_per_hour"),
    "lambda_su": Column("rate", _rate_names("su", "safe undetected")),
    "lambda_sd": Column("rate", _rate_names("sd", "safe detected")),
    "lambda_s": Column("rate", "lambda safe, safe failure rate"),
    "lambda_d": Column("rate", "lambda dangerous, dangerous failure rate"),
    "dc": Column("share", "diagnostic coverage, couverture de diagnostic, couverture du diagnostic"),
    "reliability_min": Column("share", "min reliability, fiabilité min"),
    "reliability_max": Column("share", "max reliability, fiabilité max"),
    "device_type": Column("word", "type a/b, element type, type de composant, type d'appareil"),
    "systematic_capability": Column(
        "word",
        "sc, sc level, sil capability, sil capable, sil, max sil, capabilité systématique, capacité systématique, "
        "aptitude systématique, safety integrity level, sil level, niveau sil",
    ),
    "mttr_hours": Column(
        "hours",
        "mttr, mean time to restoration, mean time to repair, repair time, temps de réparation, mean time to restore",
        "mttr_hours",
    ),
    "mrt_hours": Column("hours", "mrt, mean repair time", "mrt_hours"),
    "proof_test_coverage": Column(
        "share",
        "ptc, cpt, pt coverage, proof test cov, proof test effectiveness, couverture du test périodique",
        "proof_test_coverage",
    ),
    "partial_test_coverage": Column(
        "share",
        "pst coverage, pvst coverage, partial stroke coverage, partial stroke test coverage, couverture du "
        "test partiel",
        "partial_test_coverage",
    ),
    "test_cost": Column("money", "proof test cost, coût du test, coût de test", "test_cost"),
    "currency": Column("word", "devise, monnaie"),
    "weight": Column("amount", "poids, mass, masse"),
}
