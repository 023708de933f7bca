"""Words by which the header of an unknown column shows what the column is about.

Each pattern is searched in the header's words, in lower case, without accents and joined by underscores.
"""

import re

from sispipe.study.notation.units import FOREIGN_TIME_UNIT


def _any_of(words: str, stems: str = "") -> re.Pattern[str]:
    """A word must stand alone, with or without a plural s. A stem may stand within a word."""
    return re.compile("|".join([rf"(?:^|_)(?:{'|'.join(words.split())})s?(?:_|$)", *stems.split()]))


# Settings of a stage. Users would expect such a column to act on the SIL.
ARCHITECTURE = _any_of(
    "beta_?[a-z]?[a-z]? β_?[a-z]?[a-z]? ccf common_cause vote voting koon moon architecture t_?1 ti pti periodicite",
    "interval redundan test_hours test_period test_freq t_?proof",
)
# A column with one of these, and figures in it, is safety data whatever else its header says.
SAFETY = _any_of(
    "sil sc pst pvst ptc cpt proof sff hft rrf mrt mdt b_?10_?d? fault panne faulttolerance",
    "lambda failure defaillance coverage couverture effectiveness capab mttr repair reparat diagnos spurious pfd pfh "
    "mttf mtbf integrit restor remise_en retablis recovery_time down_?time danger detected reliab fiabil unavailab "
    "partial_stroke prooftest risk_reduction performance_level systemati ausfall abdeckung deckungsgrad cobertura",
)
# These may mean safety data, unless the header also names something PLAIN: `Test pressure`, `Safety stock`.
TOPIC = _any_of(
    "test tested testing essai safe safety securite dc dd su sd trip demand risk fail inspection overhaul bypass "
    "mission outage probability probabilite",
    "pruf sicherheit",
)
# These only say that bare numbers are a time or a rate.
MEASURE = _any_of(
    f"time temps duration duree delay period periode frequency life lifetime rate taux fit {FOREIGN_TIME_UNIT}",
    "zeit dauer",
)

NOTE = _any_of(
    "note comment commentaire remark remarque observation description details? memo",
    "bemerkung kommentar beschreibung",
)
# Names of things and of documents. Their digits and letters are no figures: `644h`, `968/EZ 123`.
IDENTIFIER = re.compile(
    r"(?:^|_)(?:no|nr|num|number|id|code|ref|reference|sku|ean|gtin|mpn|p_?n|serial|tag|version|rev|revision|"
    r"firmware|report|certificate|manual|standard|source|section|page|url|link|date|article)s?$"
    r"|^(?:numero|n|no|code|ref|reference|date)_(?:de|d|du|of|article|piece)(?:_|$)"
    r"|^(?:last|next)_|nummer$|^(?:model_)?year$|^jahr$"
)
MONEY = _any_of("cost price fee prix cout preis kosten capex opex expense tariff freight budget")
PLAIN = _any_of(
    "weight mass poids gewicht area surface footprint space volume size length width height depth diameter thickness "
    "longueur largeur hauteur port bore power puissance energy consumption heat voltage tension current courant supply "
    "pressure pression temperature flow debit leak leakage torque force noise baud speed capacity density "
    "stock quantity qty quantite slot rack co_?2 carbon emission score exchange point setpoint"
)
# Times and percentages that belong to buying, fitting or measuring, and that no model of failure reads.
HARMLESS_TIME = _any_of(
    "lead leadtime eta delivery shipping shipment dispatch availability disponibilite warranty guarantee garantie "
    "delai livraison payment billing validity valid quote contract lease support labor labour man engineering "
    "commissioning training assembly mounting setup response reponse stroke stroking closing opening warm battery "
    "shelf",
    "install liefer gewahrleistung",
)
HARMLESS_PERCENTAGE = _any_of(
    "discount rebate remise rabatt skonto tax vat tva gst mwst duty customs margin marge markup surcharge commission "
    "deposit inflation escalation depreciation accuracy precision repeatability linearity hysteresis drift stability "
    "resolution deadband uncertainty tolerance range span turndown humidity humidite efficiency rendement recycled "
    "point setpoint"
)

# As they are written, since `A` and `a`, or `Pa` and `pa`, are different things.
PHYSICAL_UNIT = re.compile(
    r"(?:[mk]?V ?(?:[AD]C)?|k?VA|[mk]A|[mk]W|kWh|[kM]?Hz|ms|m?bar[ag]?|psi[ag]?|[kM]?Pa|° ?[CF]|[mck]m|m[23²³]|ft|"
    r"inch(?:es)?|kg|lbs?|k?Nm?|dBA?|ohms?|Ω)(?![^\W_])"
)
