"""The columns that a catalog may have. One that only passes through to the output needs no more than its entry."""

from typing import Any

from sispipe.domain.system.component import DEFAULT_MTTR_HOURS
from sispipe.study.notation.ratings import device_type, fault_tolerance, integrity_level
from sispipe.study.tables.column import COMBINED, Column
from sispipe.study.tables.headers import Vocabulary


def _part_rate(letters: str, words: str, **more: Any) -> Column:
    reserved = f"{letters}, l{letters}, {words}, lambda {words}, {words} failure rate"
    description, wider = f"{words.capitalize()} failures", f"lambda_{letters[0]}"
    return Column("rate", description, f"total {words} failures", reserved=reserved, narrows=wider, **more)


def _idle_rate(description: str, spellings: str, with_unit: str = "") -> Column:
    description += "; only serves to check the other figures"
    return Column("rate", description, spellings, with_unit=with_unit, field=COMBINED, is_dispensable=True)


COLUMNS = {
    "stage": Column(
        "name",
        "The stage that the device is on offer for",
        "teilsystem, untersystem, stufe",
        reserved="subsystem, sous-système, étage, étape, stage name, layer, couche",
        field=COMBINED,
    ),
    "name": Column(
        "name",
        "The device's name, once in its stage",
        "device name, product name, model number, model no, device designation, type designation, modell, gerät, "
        "gerätebezeichnung, typenbezeichnung, bezeichnung, produkt, komponente, appareil, catalog number, cat no, "
        "module, modul, variant, variante, application, article number, order number, part number, version, typ, "
        "product reference",
        reserved="nom, model, modèle, component, composant, component name, model name, device, part, product, "
        "produit, équipement, equipment, item, référence, désignation, type",
        field="name",
    ),
    "cost": Column(
        "money",
        "The price of one unit. Only a search needs it",
        "preis, stückpreis, kosten",
        reserved="price, unit price, unit cost, purchase cost, purchase price, prix, prix unitaire, coût, "
        "coût unitaire",
        field="cost",
    ),
    "reliability": Column(
        "share", "A fixed probability of working", reserved="fiabilité", field=COMBINED, safe_bound=">"
    ),
    "pfd": Column(
        "share",
        "A fixed probability of failure",
        "probability of failure on demand, probability of dangerous failure on demand, ausfallwahrscheinlichkeit, "
        "ausfallwahrscheinlichkeit bei anforderung, probabilité de défaillance à la demande, "
        "probabilité de défaillance à la sollicitation",
        reserved="failure probability, probability of failure, probabilité de défaillance",
        field="pfd",
        safe_bound="<",
    ),
    "pfd_avg": Column(
        "share",
        "A supplier's average",
        "pfd av, pfd g, average probability of dangerous failure on demand, average probability of failure, "
        "mittlere ausfallwahrscheinlichkeit, mittlere ausfallwahrscheinlichkeit bei anforderung, "
        "mittlere wahrscheinlichkeit eines gefährlichen ausfalls bei anforderung, "
        "probabilité moyenne de défaillance à la demande, probabilité moyenne de défaillance à la sollicitation, "
        "probabilité moyenne de défaillance dangereuse en cas de sollicitation",
        reserved="pfd average, average pfd, avg pfd, pfd moy, pfd moyenne, average probability of failure on demand",
        field="pfd_avg",
        safe_bound="<",
        narrows="pfd",
    ),
    "pfd_avg_interval_hours": Column(
        "hours",
        "The test interval that `pfd_avg` holds for",
        reserved="pfd avg interval",
        field="pfd_avg_interval_hours",
    ),
    "pfh": Column(
        "rate",
        "A supplier's PFH",
        "pfh g, probability of failure per hour, average probability of dangerous failure per hour, "
        "frequency of dangerous failure, average frequency of dangerous failure, "
        "average frequency of dangerous failure per hour, ausfallwahrscheinlichkeit pro stunde, "
        "wahrscheinlichkeit eines gefährlichen ausfalls pro stunde, probabilité de défaillance par heure, "
        "probabilité de défaillance dangereuse par heure, fréquence moyenne de défaillance dangereuse",
        reserved="pfh d, pfh avg, probability of dangerous failure per hour",
        field="pfh_per_hour",
        own_unit="per_hour",
        safe_bound="<",
    ),
    "failure_rate": Column(
        "rate",
        "A constant rate, all of it dangerous and undetected",
        "ausfallrate",
        reserved="lambda, taux de défaillance, taux de panne",
        field=COMBINED,
        safe_bound="<",
    ),
    "failure_rate_low": Column(
        "rate",
        "The lowest of three such rates",
        reserved="lambda low, failure rate lower, taux de défaillance bas",
        field=COMBINED,
    ),
    "failure_rate_medium": Column(
        "rate", "The middle one", reserved="lambda medium, failure rate mean, taux de défaillance moyen", field=COMBINED
    ),
    "failure_rate_high": Column(
        "rate", "The highest", reserved="lambda high, failure rate upper, taux de défaillance haut", field=COMBINED
    ),
    "lambda_du": _part_rate("du", "dangerous undetected", field=COMBINED, safe_bound="<"),
    "lambda_dd": _part_rate("dd", "dangerous detected", field=COMBINED, default="0"),
    "lambda_su": _part_rate("su", "safe undetected", field=COMBINED, default="0"),
    "lambda_sd": _part_rate("sd", "safe detected", field=COMBINED, default="0"),
    "lambda_s": Column(
        "rate",
        "All safe failures",
        "λsd + λsu, sd + su, total safe failures, safe detected and undetected failures",
        reserved="lambda safe, safe failure rate",
        with_unit="safe",
        field=COMBINED,
    ),
    "lambda_d": Column(
        "rate",
        "All dangerous failures",
        "λdd + λdu, dd + du, total dangerous failures, dangerous detected and undetected failures",
        reserved="lambda dangerous, dangerous failure rate",
        with_unit="dangerous",
        field=COMBINED,
        safe_bound="<",
    ),
    "dc": Column(
        "share",
        "The share of the dangerous failures that diagnostics detect",
        "dc avg, dc d, average diagnostic coverage, dangerous diagnostic coverage, diagnostic coverage factor, "
        "diagnostic coverage of dangerous failures, diagnosedeckungsgrad, diagnoseabdeckung, diagnosedeckung, "
        "taux de couverture de diagnostic",
        reserved="diagnostic coverage, couverture de diagnostic, couverture du diagnostic",
        field=COMBINED,
        default="0",
        safe_bound=">",
        label="DC",
    ),
    "lambda_h": Column(
        "rate", "Failures high; they count as detected dangerous ones", "fail high", field=COMBINED, label="λH"
    ),
    "lambda_l": Column("rate", "Failures low; likewise", "fail low", field=COMBINED, label="λL"),
    "lambda_dd_internal": Column(
        "rate",
        "The part of `lambda_dd` that the device detects itself, without `lambda_h` and `lambda_l`",
        "fail detected by internal diagnostics, fail detected int diag, fail detected internal diagnostics",
        field=COMBINED,
    ),
    "lambda_total": _idle_rate(
        "All failures",
        "λtot, λges, λcrit, λcritical, critical failure rate, gesamtausfallrate, λs + λd, λs + λdd + λdu, "
        "λsd + λsu + λdd + λdu",
        with_unit="total",
    ),
    "lambda_no_effect": _idle_rate(
        "Failures without effect",
        "λne, no effect, no effect failures, λresidual, residual failures, ausfälle ohne auswirkung, "
        "défaillances sans effet, λdon't care",
        with_unit="residual",
    ),
    "lambda_not_part": _idle_rate(
        "Failures of parts outside the safety function", "λno part, not part, not part failures"
    ),
    "lambda_ad": _idle_rate("Detected failures of the diagnostics", "annunciation detected, λ annunciation detected"),
    "lambda_au": _idle_rate("Undetected ones", "annunciation undetected, λ annunciation undetected"),
    "mttfd_hours": Column(
        "age",
        "The mean time to a dangerous failure",
        "mttfd, mttf dangerous, mean time to dangerous failure, mittlere zeit bis zum gefährlichen ausfall, "
        "temps moyen avant défaillance dangereuse",
        field=COMBINED,
        safe_bound=">",
        is_dispensable=True,
        label="MTTFd",
    ),
    "b10d": Column(
        "cycles",
        "The operations by which a tenth of the devices have failed dangerously",
        field=COMBINED,
        safe_bound=">",
        is_dispensable=True,
        label="B10d",
    ),
    "operations_per_year": Column(
        "frequency",
        "How often the device with a `b10d` is operated",
        "nop, cycles per year, annual operations, number of annual operations",
        with_unit="operations, number of operations, average number of operations, cycles, operating cycles, "
        "switching cycles, switching frequency, schaltspiele, schaltzyklen, betätigungen, manoeuvres, manœuvres",
        field=COMBINED,
        safe_bound="<",
        is_dispensable=True,
        label="Operations a year",
    ),
    "mtbf_hours": Column(
        "age",
        "The mean time between failures of any kind; used only where a row has nothing else",
        "mtbf, mean time between failures, mittlere betriebsdauer zwischen ausfällen, temps moyen entre pannes, "
        "mttf, mean time to failure",
        field=COMBINED,
        safe_bound=">",
        is_dispensable=True,
        label="MTBF",
    ),
    "observed_failures": Column(
        "factor",
        "The dangerous undetected failures seen in [the plant's own service](running-plant.md)",
        "failures observed, failures seen, observed du failures, du failures observed, "
        "observed dangerous undetected failures",
        field="observed_failures",
    ),
    "observed_hours": Column(
        "hours",
        "The service in which they were seen, of all units together. It may be in `unit-years`",
        "hours observed, observed time, observed service, hours of service, operating hours, service hours",
        with_unit="observed",
        field="observed_hours",
    ),
    "reliability_min": Column(
        "share", "The lowest reliability to choose from", reserved="min reliability, fiabilité min", field=COMBINED
    ),
    "reliability_max": Column("share", "The highest", reserved="max reliability, fiabilité max", field=COMBINED),
    "device_type": Column(
        "word",
        "A or B; a route needs it",
        "instrument type, type of device, type of subsystem, subsystem type, component type, equipment type, "
        "hardware type, gerätetyp, geräteart, typ a/b, type d'élément, "
        "type de sous-système",
        reserved="type a/b, element type, type de composant, type d'appareil",
        field="device_type",
        parse=device_type,
        label="Type",
    ),
    "systematic_capability": Column(
        "word",
        "1 to 4",
        "sil cl, sil claim limit, systematic safety integrity, systematic integrity, "
        "systematische eignung, systematische fähigkeit",
        reserved="sc, sc level, sil capability, sil capable, capabilité systématique, capacité systématique, "
        "aptitude systématique",
        field="systematic_capability",
        default="no cap",
        parse=integrity_level,
        narrows="sil",
        label="SC",
    ),
    "sil": Column(
        "word",
        "Beside a systematic capability, the most that a stage without redundancy may claim. Alone, that capability",
        "maximum sil, sil rating, hardware safety integrity, sicherheitsintegritätslevel, "
        "niveau d'intégrité de sécurité",
        reserved="max sil, safety integrity level, sil level, niveau sil",
        field="sil",
        parse=integrity_level,
        label="SIL",
    ),
    "hardware_fault_tolerance": Column(
        "word",
        "Within the device, whose rates are those of the whole",
        "hft, fault tolerance, hardwarefehlertoleranz, tolérance aux anomalies du matériel, "
        "tolérance aux pannes matérielles, tolérance aux défauts matériels",
        field="hardware_fault_tolerance",
        parse=fault_tolerance,
        is_dispensable=True,
        label="HFT",
    ),
    "sff": Column(
        "share",
        "The safe failure fraction. Route 1H takes the lower of this and the one that the rates give",
        "safe failure fraction, anteil ungefährlicher ausfälle, proportion de défaillances en sécurité",
        field="sff",
        safe_bound=">",
        is_dispensable=True,
        label="SFF",
    ),
    "beta": Column(
        "share",
        "The common-cause share. A stage takes the highest of its own and its devices'",
        "β, beta factor, common cause factor, common cause failure factor, ccf factor, facteur de cause commune",
        field="beta",
        safe_bound="<",
        label="β",
    ),
    "mttr_hours": Column(
        "hours",
        "Restoration after a detected failure",
        "mean time to recovery, restoration time, mittlere reparaturzeit, reparaturzeit, "
        "mittlere wiederherstellungszeit, temps moyen de réparation, durée moyenne de rétablissement",
        reserved="mttr, mean time to restoration, mean time to repair, repair time, temps de réparation, "
        "mean time to restore",
        field="mttr_hours",
        default=f"{DEFAULT_MTTR_HOURS:g}",
        safe_bound="<",
        label="MTTR (h)",
        in_force="restoration_hours",
    ),
    "mrt_hours": Column(
        "hours",
        "Repair after a test finds a failure",
        reserved="mrt, mean repair time",
        field="mrt_hours",
        default="`mttr_hours`",
        safe_bound="<",
        narrows="mttr_hours",
        label="MRT (h)",
        in_force="repair_hours",
    ),
    "proof_test_coverage": Column(
        "share",
        "The share of `lambda_du` that a proof test reveals",
        "prüftiefe, prüfabdeckung, deckungsgrad der wiederholungsprüfung, couverture des tests périodiques, "
        "couverture de l'essai périodique",
        reserved="ptc, cpt, pt coverage, proof test cov, proof test effectiveness, couverture du test périodique",
        field="proof_test_coverage",
        safe_bound=">",
        label="PTC",
        in_force="proof_test_coverage",
    ),
    "partial_test_coverage": Column(
        "share",
        "The same for a partial test; at most the proof test's",
        "partial valve stroke test coverage, pstc",
        reserved="pst coverage, pvst coverage, partial stroke coverage, partial stroke test coverage, "
        "couverture du test partiel",
        field="partial_test_coverage",
        safe_bound=">",
        label="Partial test",
    ),
    "life_hours": Column(
        "age",
        "The useful life, or mission time. The device is replaced at this age",
        "useful life, useful lifetime, service life, lifetime, life, gebrauchsdauer, nutzungsdauer, lebensdauer, "
        "durée de vie, durée de vie utile, mission time, tm, mt, durée de mission, einsatzdauer",
        field="life_hours",
        default="never",
        safe_bound="<",
        is_dispensable=True,
        label="Life",
    ),
    "proof_test_hours": Column(
        "age",
        "The interval between proof tests, for a stage that the study gives none. Other headers must be mapped to it",
        field="proof_test_hours",
        safe_bound="<",
        label="Test interval",
    ),
    "test_cost": Column(
        "money",
        "Of one proof test of one unit",
        reserved="proof test cost, coût du test, coût de test",
        field="test_cost",
        label="Test cost",
    ),
    "currency": Column("word", "Only checked to be the same throughout", reserved="devise, monnaie", field=COMBINED),
    "weight": Column(
        "amount", "A resource, like any other harmless column of numbers", reserved="poids, mass, masse", field=COMBINED
    ),
    "manufacturer": Column("text", "Who makes it", "maker, make, brand, hersteller, fabricant, constructeur, marque"),
    "source": Column("text", "Where its figures come from", "data source, data reference, quelle, datenquelle"),
}

CATALOG_VOCABULARY = Vocabulary(COLUMNS)
