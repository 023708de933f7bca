"""What a column header means."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from sispipe.study.text import with_plain_widths
from sispipe.study.units import currency, hours_in, plain_letters, rate_unit

Quantity = Literal["name", "word", "money", "share", "rate", "hours", "amount"]


def _rate_names(letters: str, words: str) -> str:
    return f"{letters}, l{letters}, {words}, lambda {words}, {words} failure rate"


# Each known column's quantity, and its other names in order of preference.
COLUMNS: dict[str, tuple[Quantity, str]] = {
    "stage": ("name", "subsystem, sous-système, étage, étape, stage name, layer, couche"),
    "name": (
        "name",
        "nom, model, modèle, component, composant, component name, model name, device, part, product, produit, "
        "équipement, equipment, item, référence, désignation, type",
    ),
    "cost": (
        "money",
        "price, unit price, unit cost, purchase cost, purchase price, prix, prix unitaire, coût, coût unitaire",
    ),
    "reliability": ("share", "fiabilité"),
    "pfd": ("share", "pfd avg, pfd moy, failure probability, probability of failure, probabilité de défaillance"),
    "failure_rate": ("rate", "lambda, taux de défaillance, taux de panne"),
    "failure_rate_low": ("rate", "lambda low, failure rate lower, taux de défaillance bas"),
    "failure_rate_medium": ("rate", "lambda medium, failure rate mean, taux de défaillance moyen"),
    "failure_rate_high": ("rate", "lambda high, failure rate upper, taux de défaillance haut"),
    "lambda_du": ("rate", _rate_names("du", "dangerous undetected")),
    "lambda_dd": ("rate", _rate_names("dd", "dangerous detected")),
    "lambda_su": ("rate", _rate_names("su", "safe undetected")),
    "lambda_sd": ("rate", _rate_names("sd", "safe detected")),
    "lambda_s": ("rate", "lambda safe, safe failure rate"),
    "lambda_d": ("rate", "lambda dangerous, dangerous failure rate"),
    "dc": ("share", "diagnostic coverage, couverture de diagnostic, couverture du diagnostic"),
    "reliability_min": ("share", "min reliability, fiabilité min"),
    "reliability_max": ("share", "max reliability, fiabilité max"),
    "device_type": ("word", "type a/b, element type, type de composant, type d'appareil"),
    "systematic_capability": (
        "word",
        "sc, sc level, sil capability, sil capable, sil, max sil, capabilité systématique, capacité systématique, "
        "aptitude systématique",
    ),
    "mttr_hours": ("hours", "mttr, mean time to restoration, mean time to repair, repair time, temps de réparation"),
    "mrt_hours": ("hours", "mrt, mean repair time"),
    "proof_test_coverage": (
        "share",
        "ptc, cpt, pt coverage, proof test cov, proof test effectiveness, couverture du test périodique",
    ),
    "partial_test_coverage": (
        "share",
        "pst coverage, pvst coverage, partial stroke coverage, partial stroke test coverage, couverture du "
        "test partiel",
    ),
    "test_cost": ("money", "proof test cost, coût du test, coût de test"),
    "currency": ("word", "devise, monnaie"),
    "weight": ("amount", "poids, mass, masse"),
}

_BRACKETED = re.compile(r"[(\[{]([^(\[{]*)[)\]}](?=[^(\[{]*$)")  # the last such part
_NOT_MISSPELT = {"mttf", "mtbf"}


def identifier(text: str) -> str:
    """A header as a name that budgets and formulas can use: `Floor area` is floor_area."""
    return "_".join(re.findall(r"[^\W_]+", plain_letters(text).replace("λ", " lambda ")))


def _squeezed(text: str) -> str:
    return identifier(text).replace("_", "")


_KNOWN = {
    _squeezed(spelling): (column, rank)
    for column, (_, others) in COLUMNS.items()
    for rank, spelling in enumerate([column, *others.split(", ")])
}


@dataclass(frozen=True)
class Header:
    text: str
    name: str  # a key of COLUMNS, or the identifier of another column
    unit: str = ""
    rank: int = 0  # how far down the column's list of names this spelling is

    @cached_property
    def is_known(self) -> bool:
        return self.name in COLUMNS

    @cached_property
    def quantity(self) -> Quantity:
        return COLUMNS[self.name][0] if self.is_known else "amount"


@lru_cache(5_000)
def header_of(text: str) -> Header:
    text = with_plain_widths(text)
    bracketed = _BRACKETED.search(text)
    label, unit = (_BRACKETED.sub(" ", text), bracketed[1].strip()) if bracketed else (text, "")
    spellings = [(label, unit)] if bracketed else _with_trailing_units(text)
    if bracketed:
        spellings.insert(0, (text, ""))  # λ(DU)
    for spelling, spelled_unit in spellings:
        if _squeezed(spelling) in _KNOWN:
            column, rank = _KNOWN[_squeezed(spelling)]
            percent = "%" if "%" in text and not spelled_unit else ""
            return Header(text, column, spelled_unit or percent, rank)
    return Header(text, identifier(label), unit)


def nearest_column(header: Header) -> str | None:
    """The known column that an unknown header may have been meant as."""
    spellings = [_squeezed(spelling) for spelling, _ in _with_trailing_units(header.name)]
    distances = [
        (distance, column)
        for spelling in spellings
        for known, (column, _) in _KNOWN.items()
        if min(len(known), len(spelling)) >= 4
        and spelling not in _NOT_MISSPELT
        and abs(len(known) - len(spelling)) <= 2
        and (distance := _edit_distance(spelling, known)) <= (2 if len(known) >= 7 else 1)
    ]
    return min(distances)[1] if distances else None


def _with_trailing_units(text: str) -> list[tuple[str, str]]:
    """Each way to read the text as a label and a unit without brackets: `lambda_du_fit`, `Price in EUR`."""
    splits = [(text, "")]
    for gap in re.finditer(r"[ _,]+(?:(?:in|en)[ _])?|(?=/)", text[:100]):
        unit = text[gap.end() :]
        if rate_unit(unit) or hours_in(unit) or currency(unit):
            splits.append((text[: gap.start()], unit))
    # A currency sign has no letters, so the whole text would match too and lose it.
    return sorted(splits, key=lambda split: not currency(split[1]))


def _edit_distance(first: str, second: str) -> int:
    """Insertions, deletions, substitutions and swaps of neighbours."""
    rows = [list(range(len(second) + 1))]
    for i, one in enumerate(first, start=1):
        row = [i]
        for j, other in enumerate(second, start=1):
            cost = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (one != other))
            if i > 1 and j > 1 and one == second[j - 2] and first[i - 2] == other:
                cost = min(cost, rows[-2][j - 2] + 1)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]
