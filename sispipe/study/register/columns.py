"""The columns that a register may have: its own, and those of a catalog."""

import re
from dataclasses import replace
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.table_source import Quantity
from sispipe.study.catalog.known_columns import COLUMNS as CATALOG_COLUMNS
from sispipe.study.config import quantities
from sispipe.study.config.values import flag
from sispipe.study.notation.text import plain_letters
from sispipe.study.register.groups import GroupedVocabulary
from sispipe.study.tables.column import Column

_LEVELS = {"1": 1, "2": 2, "3": 3, "4": 4, "i": 1, "ii": 2, "iii": 3, "iv": 4}
_REMARK_WITHOUT_A_LEVEL = re.compile(r" ?\((?![^()]*\b(?:i{1,3}|iv)\b)[^()0-9]*\)$")


def _target_level(text: str) -> int:
    """Unlike a device's rating, a target is one plain level: the lowest of `2/3` would be the unsafe one."""
    level = re.sub(r"^sil[ :=-]*|[.,]0+$", "", _REMARK_WITHOUT_A_LEVEL.sub("", plain_letters(text)))
    if level not in _LEVELS:
        raise ValueError("Use 1, 2, 3 or 4 for the function's target, or leave it blank.")
    return _LEVELS[level]


def _printed_level(text: str) -> int:
    return 0 if re.fullmatch("(?:sil ?)?0|no sil|none", plain_letters(text)) else _target_level(text)


def _demand(text: str) -> str:
    mode = re.sub(r"\b(?:demand|mode|or)\b|[ /_-]", "", plain_letters(text))
    if mode not in ("low", "high", "continuous", "highcontinuous"):
        raise ValueError("Use low, high or continuous.")
    return "low" if mode == "low" else "high"


def _votes(text: str) -> str:
    """Several votes in one cell are returned with commas between them."""
    written = re.split(r" ?[,;] ?| or |(?<=oo[0-9]) ?/ ?", re.sub("^(?:simplex|single)$", "1oo1", plain_letters(text)))
    try:
        votes = [str(quantities.vote("", vote.replace("-out-of-", "oo"))) for vote in written]
    except InputError:
        votes = []
    if not votes or (len(votes) > 1 and not all("oo" in vote for vote in votes)):
        raise ValueError("Write KooN with the letter o and K at most N, such as 2oo3. 1oo2D is not offered.")
    return ",".join(sorted(set(votes)))


def _count(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]?", text):
        raise ValueError("Use the number of channels, such as 3.")
    return int(text)


def _yes_or_no(text: str) -> bool:
    try:
        return bool(flag("", text))
    except InputError:
        raise ValueError("Use yes or no.") from None


def _choice(description: str, reserved: str, *words: str) -> Column:
    def parse(text: str) -> str:
        word = plain_letters(text).removeprefix("route ")
        if word not in words:
            raise ValueError(f"Use {', '.join(words[:-1])} or {words[-1]}.")
        return word

    return Column("word", f"{description}: {', '.join(f'`{word}`' for word in words)}", reserved=reserved, parse=parse)


def _required(*figures: str) -> str:
    forms = ("target {}", "required {}", "{} target", "{} required", "{} requirement", "{} req")
    return ", ".join(form.format(figure) for figure in figures for form in forms)


def _result(quantity: Quantity, description: str, *figures: str, **more: Any) -> Column:
    words = "achieved, total, overall, resulting, result, results, actual"
    words += "" if quantity == "word" else ", sif, loop, sys, system"  # a `SIF SIL` is a target
    words += ", calculated, verified" if quantity in ("word", "factor") else ""  # a device has a calculated PFD too
    forms = [form for word in words.split(", ") for form in (f"{word} {{}}", f"{{}} {word}")]
    reserved = ", ".join(form.format(figure) for form in forms for figure in figures)
    return Column(quantity, description, reserved=reserved, is_dispensable=True, **more)


def _of_the_group(name: str, description: str, *figures: str) -> Column:
    forms = ("group {}", "{} group", "subsystem {}", "{} subsystem", "stage {}", "{} g")
    reserved = ", ".join(form.format(figure) for form in forms for figure in figures)
    return replace(CATALOG_COLUMNS[name], description=description, spellings="", reserved=reserved, narrows=None)


# Headers that a device's rating or a calculated result could have as well. `meanings.py` settles them.
BARE_TARGETS = {"sil": "sil level, safety integrity level, niveau sil", "rrf_min": "rrf, risk reduction factor"}

PLACE_COLUMNS = {
    "function": Column(
        "name",
        "The safety function. Without this column the table is one function",
        reserved="sif, sif id, sif no, sif number, sif tag, sif name, sif ref, safety function, function id, "
        "function no, function name, safety instrumented function, loop, loop id, loop no, safety loop, interlock, "
        "fonction, fonction de sécurité, funktion, sicherheitsfunktion",
    ),
    "subsystem": Column(
        "name", "Groups stages within the function", reserved="sous-système, teilsystem, untersystem, subsystem name"
    ),
    "stage": Column(
        "name",
        "The hardware. Its rows are devices in series in each of its channels",
        reserved="group, voting group, voted group, group name, stage name, gruppe, groupe, stufe, étage",
    ),
    "tag": Column(
        "name",
        "The tags of the stage's channels. Without a `stage` column it also names the stage",
        reserved="tags, tag no, tag nos, tag number, tag numbers, tag name, tag id, instrument tag, device tag, "
        "equipment tag, repère, messstelle",
    ),
}

FUNCTION_COLUMNS = {
    "description": Column(
        "text", "What the function does", reserved="sif description, function description, beschreibung"
    ),
    "sil": Column(
        "word",
        "The function's target",
        reserved=f"{_required('sil')}, sif sil, sil cible, sil requis, ziel sil, {BARE_TARGETS['sil']}",
        parse=_target_level,
    ),
    "rrf_min": Column(
        "factor",
        "Its lowest risk reduction factor",
        reserved=f"{_required('rrf', 'risk reduction', 'risk reduction factor')}, min rrf, minimum rrf, "
        + BARE_TARGETS["rrf_min"],
        safe_bound=">",
    ),
    "demand": Column(
        "word",
        "`low`, or `high` or `continuous`",
        reserved="demand mode, mode of operation, operating mode, betriebsart, mode de sollicitation",
        parse=_demand,
    ),
    "pfd_max": Column("share", "Its highest PFDavg", reserved=_required("pfd", "pfd avg"), safe_bound="<"),
    "pfh_max": Column("rate", "Its highest PFH", reserved=_required("pfh"), own_unit="per_hour", safe_bound="<"),
    "spurious_trips_per_year_max": Column(
        "frequency", "Its most spurious trips", reserved="max spurious trips", safe_bound="<"
    ),
    "route": _choice("Its architectural constraints", "hardware route", "none", "1h", "2h"),
}

STAGE_COLUMNS = {
    "uses": Column("name", "In place of `name`: the catalog's stage whose offers are searched", reserved="offers"),
    "vote": Column(
        "word",
        "KooN, or several to choose from, such as `1oo2, 2oo3`",
        reserved="voting, configuration, architecture, koon, moon, voting logic, voting arrangement, "
        "voting architecture, voting configuration, redundancy, architektur",
        parse=_votes,
    ),
    "units": Column(
        "word",
        "The number of channels. It must agree with the vote",
        reserved="quantity, qty, channels, number of channels, no of channels, count, anzahl, quantité",
        parse=_count,
    ),
    "proof_test_hours": Column(
        "hours",
        "The interval between proof tests",
        reserved="proof test interval, test interval, t1, ti, pti, tproof, proof test period, test period, "
        "proof test, prüfintervall, intervalle de test, périodicité",
        safe_bound="<",
    ),
    "beta": Column(
        "share",
        "The stage's common-cause share of undetected failures",
        reserved=CATALOG_COLUMNS["beta"].spellings,
        safe_bound="<",
    ),
    "beta_d": Column("share", "The same for detected failures", reserved="βd, beta detected", safe_bound="<"),
    "beta_by_vote": _choice("The table that scales `beta` by the vote", "beta table", "none", "iec61508", "pds"),
    "partial_test_hours": Column(
        "hours",
        "The interval between partial tests",
        reserved="partial test interval, pst interval, pvst interval, partial stroke interval, "
        "partial stroke test interval",
        safe_bound="<",
    ),
    "on_detected": _choice("What a detected failure does", "on detected failure", "alarm", "shutdown", "trip"),
    "test_bypass_hours": Column(
        "hours", "Each channel's time out of service at a proof test", reserved="test bypass, bypass time"
    ),
    "staggered_tests": Column(
        "word", "`yes` spreads the channels' tests evenly", reserved="staggered, staggered testing", parse=_yes_or_no
    ),
}

GROUP_COLUMNS = {
    "group_pfd_avg": _of_the_group("pfd_avg", "The PFDavg of the whole voted stage", "pfdavg", "pfd"),
    "group_pfh": _of_the_group("pfh", "Its PFH", "pfh"),
}

PRINTED_COLUMNS = {
    "printed_pfd_avg": _result("share", "The function's PFDavg as the sheet has it; only compared", "pfdavg", "pfd"),
    "printed_pfh": _result("rate", "Likewise its PFH", "pfh", own_unit="per_hour"),
    "printed_rrf": _result("factor", "Likewise its risk reduction factor", "rrf", "risk reduction factor"),
    "printed_sil": _result("word", "Likewise its SIL", "sil", parse=_printed_level),
}

DEVICE_SIL = "device_sil"
_OF_THE_DEVICE = {
    "name": CATALOG_COLUMNS["name"],
    DEVICE_SIL: replace(
        CATALOG_COLUMNS["sil"], description="What a catalog calls `sil`: the device's own rating", reserved="max sil"
    ),
    "device_hft": replace(
        CATALOG_COLUMNS["hardware_fault_tolerance"],
        description="The fault tolerance within one device. A plain `HFT` is the stage's",
        spellings="",
        reserved="hft device, hft of device, hft per device, device fault tolerance, device hardware fault tolerance",
    ),
}

# A sheet may give these once, for all of its stages or for all of a function's.
SHARED_COLUMNS = ("proof_test_hours", "beta", "beta_d", "mttr_hours", "mrt_hours", "proof_test_coverage", "life_hours")
# In place of a group, the `part` of such a column, and that of one which was made from a line of results.
FOR_ALL, FROM_A_LINE = " all", " line"

OWN_COLUMNS = PLACE_COLUMNS | FUNCTION_COLUMNS | STAGE_COLUMNS | GROUP_COLUMNS | PRINTED_COLUMNS | _OF_THE_DEVICE
REGISTER_VOCABULARY = GroupedVocabulary(
    {name: column for name, column in CATALOG_COLUMNS.items() if name not in OWN_COLUMNS} | OWN_COLUMNS
)
