"""Every config key, with its type, its unit and its description. `make docs` writes them into docs/reference.md.

The defaults are in conf/, and so is which kinds of a group read a key: see default_files.py. Only the keys of an entry
that the user names, such as a subsystem, have their default here.
"""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from sispipe.domain.hazard import MAX_CREDITED_FUNCTIONS
from sispipe.domain.sil import MAX_SIL
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.system.stage import MAX_CHANNELS, MAX_UNITS
from sispipe.study import limits
from sispipe.study.catalog.known_columns import CATALOG_VOCABULARY
from sispipe.study.config import quantities
from sispipe.study.config.default_files import shared_defaults
from sispipe.study.config.groups import Group
from sispipe.study.config.run_schema import OPTIMIZER, TRACKING, VALIDATOR
from sispipe.study.config.sections import Section, Setting, with_defaults
from sispipe.study.config.values import (
    file_path,
    flag,
    invalid,
    is_list,
    list_of,
    mapping_of,
    name,
    number,
    one_of,
    one_or_choice,
    one_or_list,
    optional,
    takes,
    text,
    tuple_of,
)
from sispipe.study.lopa.columns import LOPA_VOCABULARY
from sispipe.study.notation.units import RATE_UNITS_PER_HOUR
from sispipe.study.register.columns import REGISTER_VOCABULARY
from sispipe.study.tables.column_mapping import target_problem
from sispipe.study.tables.headers import Vocabulary

_units = number(1, MAX_UNITS, whole=True)
_share = quantities.share(0, 1)
_hours = quantities.hours()
_amount = number(0, limits.MAX_AMOUNT)
_unit_place = tuple_of("[stage, index]", name, number(0, MAX_CHANNELS - 1, whole=True))
_link = tuple_of("[[stage, index], [next stage, index]]", _unit_place, _unit_place)
_path = list_of(name, limits.MAX_NETWORK_STAGES, least=1)
_arc = tuple_of("[from, to, stage or null]", name, name, optional(name))


def _cell(key: str, value: Any) -> Any:
    if value is None or isinstance(value, str | bool):
        return str(value) if isinstance(value, bool | str) else None
    if not isinstance(value, Real):
        raise invalid(key, value, "Use a number or text.")
    return int(value) if isinstance(value, Integral) else float(value)


@takes("row")
def _row(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise invalid(key, value, "Write a row as {stage: ..., name: ..., cost: ..., ...}.")
    return {str(column): _cell(f"{key}.{column}", cell) for column, cell in value.items()}


def _columns_of(vocabulary: Vocabulary) -> Setting:
    @takes("column")
    def column(key: str, value: Any) -> str:
        target = name(key, value)
        if problem := target_problem(target, vocabulary):
            raise invalid(key, value, problem)
        return target

    return Setting(mapping_of(optional(column)), "By header, the known column that it holds, or `ignore`")


@takes("a count, or a list of names")
def _units_of_stage(key: str, value: Any) -> Any:
    return list_of(name, MAX_UNITS, least=1)(key, value) if is_list(value) else _units(key, value)


ASSEMBLY = Section(
    {
        "stage": Setting(name, "The stage that it is offered for"),
        "name": Setting(name, "Its name as a unit"),
        "parts": Setting(list_of(name, 50, least=1), "The rows that are in series in it"),
    }
)

_CATALOG = {
    "file": Setting(file_path, "CSV, TSV or XLSX. It takes the place of `components`"),
    "sheet": Setting(optional(text), "Needed only where several sheets hold a catalog"),
    "rate_unit": Setting(one_of(*RATE_UNITS_PER_HOUR), "A unit in a header or a cell wins. It does not apply to `pfh`"),
    "decimal": Setting(one_of("auto", "point", "comma"), "Settles a number such as `1,250`"),
    "columns": _columns_of(CATALOG_VOCABULARY),
    "components": Setting(list_of(_row, limits.MAX_CATALOG_ROWS), "Rows, with the columns as keys"),
    "assemblies": Setting(list_of(ASSEMBLY, limits.MAX_CATALOG_ROWS), "Devices in series that are voted as one unit"),
}
CATALOG = Section(with_defaults(_CATALOG, shared_defaults()["catalog"]))

_REGISTER = {
    "file": Setting(file_path, "CSV, TSV or XLSX, with a row for each device, or for each function"),
    "sheet": Setting(optional(text), "Needed only where several sheets hold a table"),
    "rate_unit": _CATALOG["rate_unit"],
    "decimal": _CATALOG["decimal"],
    "columns": _columns_of(REGISTER_VOCABULARY),
    "overruled": Setting(
        list_of(text, limits.MAX_PLANT_STAGES),
        "Keys at which the study wins over the register's cell. A run's config.yaml lists those of its command line",
    ),
}
REGISTER = Section(with_defaults(_REGISTER, shared_defaults()["register"]))

_LOPA = {
    "file": Setting(file_path, "CSV, TSV or XLSX, with a row for each cause"),
    "sheet": _REGISTER["sheet"],
    "decimal": _CATALOG["decimal"],
    "columns": _columns_of(LOPA_VOCABULARY),
}
LOPA = Section(with_defaults(_LOPA, shared_defaults()["lopa"]))

_STAGE_SETTINGS = {
    "min_units": Setting(_units, "The fewest units in a stage"),
    "max_units": Setting(optional(_units), "The most. Null leaves the bound to the budgets and the size limits"),
    "max_per_type": Setting(optional(_units), "The most units of one type in a stage"),
    "mix": Setting(flag, "Whether a stage may hold different types"),
    "vote": Setting(
        one_or_choice(quantities.vote), "K goes with any number of units. `[1oo2, 2oo3]` offers just those"
    ),
    "beta": Setting(optional(_share), "The common-cause share of undetected failures. Null assumes 0"),
    "beta_d": Setting(optional(_share), "The same for detected failures. Null is half of `beta`"),
    "proof_test_hours": Setting(
        optional(one_or_choice(_hours)), "The interval between proof tests. Null assumes a year"
    ),
    "partial_test_hours": Setting(optional(_hours), "The same for partial tests, counted from the last proof test"),
    "beta_by_vote": Setting(
        one_of("none", "iec61508", "pds"), "With a table, `beta` is that of 1oo2, and other votes scale it"
    ),
    "on_detected": Setting(
        optional(one_of("alarm", "shutdown", "trip")),
        "What a [detected failure](models.md#detected-failures) does. Null is `shutdown` wherever a PFH is computed, "
        "else `alarm`",
    ),
    "test_bypass_hours": Setting(
        quantities.hours(may_be_zero=True), "Each channel is out of service for so long at each proof test"
    ),
    "staggered_tests": Setting(flag, "Whether the channels' proof tests are spread evenly over the interval"),
    "units": Setting(
        optional(_units_of_stage), "Fixes the hardware. What is still open, such as the test interval, is searched"
    ),
    "installed": Setting(
        optional(_units_of_stage), "Units on site. Where the design keeps them, their price is not counted"
    ),
}
STAGE_SETTINGS = with_defaults(_STAGE_SETTINGS, shared_defaults()["architecture"])
# What stands in for a null. The config keeps the null, so that a run's config.yaml states no more than its study did.
ASSUMED_SETTINGS = {"proof_test_hours": HOURS_PER_YEAR, "beta": 0.0}

SETTINGS_OF_ONE_STAGE = {
    "same_as": Setting(
        optional(name), "Makes it a twin, which repeats that stage's design. Only `tags` may stand beside it"
    ),
    "uses": Setting(optional(name), "Makes a new stage from the catalog's rows of that stage"),
    "tags": Setting(one_or_list(name, MAX_UNITS), "The plant's tag for each unit, such as PT-101A", []),
}
_STAGE = Section(STAGE_SETTINGS | SETTINGS_OF_ONE_STAGE, fill_defaults=False)

SUBSYSTEM = Section(
    {
        "stages": Setting(list_of(name, limits.MAX_STAGES), "Its stages. Required, unless a register gives them", []),
        "vote": Setting(optional(quantities.vote), "How many of them must work. Null is plain series, with a subtotal"),
        "beta": Setting(optional(_share), "The common-cause share between its stages. It needs a vote. Null assumes 0"),
    }
)

ARCHITECTURE = Group(
    "architecture",
    "How the stages are connected",
    {
        **STAGE_SETTINGS,
        "stages": Setting(mapping_of(_STAGE), "A stage's own settings"),
        "subsystems": Setting(mapping_of(SUBSYSTEM), "[Stages under one name](models.md#subsystems)"),
        "paths": Setting(optional(list_of(_path, limits.MAX_PATHS, least=1)), "The stages of each path that suffices"),
        "arcs": Setting(
            optional(list_of(_arc, limits.MAX_ARCS, least=1)), "In place of `paths`: arcs from the node S to the node T"
        ),
        "link_cost": Setting(_amount, "The price of one link"),
        "resources": Setting(mapping_of(text), "A formula for `cost`, or for a resource"),
    },
)

_CAUTIOUS = {
    "proof_test_hours": Setting(_hours, "Or the function's longest stated interval, if that is longer"),
    "proof_test_coverage": Setting(_share, "For a device that states none"),
    "beta": Setting(_share, "For a stage or a voted subsystem that states none"),
    "mttr_hours": Setting(quantities.hours(may_be_zero=True), "For a device that states none"),
    "life_hours": Setting(_hours, "Where neither a life nor a mission is given"),
    "pfd_avg_interval_hours": Setting(_hours, "For a supplier's PFDavg without one, in a stage tested more seldom"),
}
CAUTIOUS = Section(with_defaults(_CAUTIOUS, shared_defaults()["model"]["cautious"]))

MODEL = Group(
    "model",
    "See [Models](models.md). `auto` is `average` for a register, or if any row gives `lambda_du`, `lambda_d`, "
    "`pfd_avg`, `pfh`, a test interval or only its experience. Otherwise it is `mission`",
    {
        "mission_hours": Setting(
            optional(_hours),
            "Null is 8760 under `mission`, and otherwise [the long run](models.md#the-long-run-and-the-mission)",
        ),
        "rates": Setting(one_of("mean", "low", "medium", "high"), "For rows with three rates"),
        "confidence": Setting(
            quantities.share(0.5, 0.999), "Of the bound on a rate from [a plant's experience](running-plant.md)"
        ),
        "discount_rate": Setting(_share, "Per year"),
        "trip_cost": Setting(_amount, "The cost of one spurious trip"),
        "cautious": Setting(CAUTIOUS, "The values that are tried in place of those that nobody has stated"),
    },
)

_TARGET = {
    "sil": Setting(optional(number(1, MAX_SIL, whole=True)), "At least this SIL"),
    "demand": Setting(one_of("low", "high"), "In low demand the SIL follows from PFDavg, and in high demand from PFH"),
    "pfd_max": Setting(optional(quantities.share(0, 1, above=True)), "The highest PFDavg"),
    "pfh_max": Setting(optional(number(0, 1, above=True)), "The highest PFH, per hour"),
    "rrf_min": Setting(optional(number(1)), "The lowest risk reduction factor"),
    "spurious_trips_per_year_max": Setting(optional(number(0)), "The most spurious trips a year"),
    "within_band": Setting(flag, "Whether to refuse a design that is better than the SIL's band"),
    "route": Setting(one_of("none", "1h", "2h"), "The architectural constraints"),
    "budgets": Setting(mapping_of(optional(number(0, 1e100))), "The most `cost`, `lifecycle_cost` or any resource"),
    "objective": Setting(
        one_of("cost", "lifecycle_cost", "reliability", "cost_times_pfd"),
        "What is minimised. `reliability` means the lowest PFDavg, or PFH in high demand",
    ),
    "pareto": Setting(
        list_of(name, 3), "Two or three of `pfd`, `pfh`, `cost`, `lifecycle_cost`, `spurious_trips` and any resource"
    ),
}
TARGET = Section(with_defaults(_TARGET, shared_defaults()["target"]))

STAGE_DESIGN = Section(
    {
        "units": Setting(optional(_units_of_stage), "Its units. A count will do where the stage has one row"),
        "vote": Setting(optional(quantities.vote), "Its vote"),
        "proof_test_hours": Setting(optional(_hours), "Its interval between proof tests"),
        "reliability": Setting(optional(_share), "That of a row with `reliability_min` and `reliability_max`"),
    }
)

_OF_A_FUNCTION = ("sil", "demand", "pfd_max", "pfh_max", "rrf_min", "spurious_trips_per_year_max", "route")

FUNCTION = Section(
    {
        "stages": Setting(list_of(name, limits.MAX_STAGES), "The stages and subsystems that must all work", []),
        "target": Setting(
            Section({key: TARGET.settings[key] for key in _OF_A_FUNCTION}, fill_defaults=False),
            f"Any of `{'`, `'.join(_OF_A_FUNCTION)}`. The study's `target` fills in the rest",
            {},
        ),
        "description": Setting(optional(text), "What the function does"),
    }
)

_probability = quantities.share(0, 1, above=True)

CAUSE = Section(
    {
        "per_year": Setting(optional(number(0, 1e6)), "How often it occurs. Required"),
        "modifiers": Setting(mapping_of(_probability), "Its own, beside those of its hazard", {}),
        "layers": Setting(mapping_of(_probability), "The PFD of each layer of protection that is no function here", {}),
        "functions": Setting(one_or_list(name, MAX_CREDITED_FUNCTIONS), "Up to three that act against it", []),
    }
)

HAZARD = Section(
    {
        "tolerable_per_year": Setting(optional(number(0, 1e6, above=True)), "The tolerable frequency. Required"),
        "modifiers": Setting(mapping_of(_probability), "Chances such as that of ignition, for all its causes", {}),
        "combine": Setting(one_of("sum", "worst"), "Whether the causes add up, or the highest counts", "sum"),
        "beta": Setting(optional(_share), "Common cause between functions. Required if a cause credits several"),
        "causes": Setting(mapping_of(CAUSE), "What may lead to it", {}),
    }
)

DOCUMENT = Section(
    {
        "id": Setting(optional(text), "The document's number"),
        "revision": Setting(optional(text), "Its revision"),
        "site": Setting(optional(text), "The site that it is for"),
        "author": Setting(optional(text), "Who prepared it"),
        "checker": Setting(optional(text), "Who is to check it"),
        "approver": Setting(optional(text), "Who is to approve it"),
    }
)

# The sections that have a folder of options in conf/.
GROUPS = {
    "catalog": CATALOG,
    "architecture": ARCHITECTURE,
    "model": MODEL,
    "target": TARGET,
    "optimizer": OPTIMIZER,
    "validator": VALIDATOR,
    "tracking": TRACKING,
}

_STUDY = {
    "name": Setting(name, "Names the run. A study file's default is the file's name"),
    "seed": Setting(number(0, math.ldexp(1, 53), whole=True), "For the heuristics and the simulation"),
    **{group: Setting(section, f"See [{group}](#{group})") for group, section in GROUPS.items()},
    "functions": Setting(mapping_of(FUNCTION), "The [safety functions](#functions) of a plant", {}),
    "register": Setting(REGISTER, "The same as a table: see [register](#register)"),
    "hazards": Setting(mapping_of(HAZARD), "The [hazards](#hazards) that the functions guard against", {}),
    "lopa": Setting(LOPA, "The same as a table: see [lopa](#lopa)"),
    "document": Setting(DOCUMENT, "See [document](#document)"),
    "design": Setting(optional(mapping_of(STAGE_DESIGN)), "For `optimizer=fixed`: the [design](#design) of each stage"),
    "links": Setting(optional(list_of(_link, limits.MAX_ARCS)), "For a fixed wired design. Null is all links"),
    "report": Setting(flag, "Whether to write report.html"),
    "strict": Setting(flag, "Whether a provisional result, or a figure of a table that was not read, is bad input"),
}
STUDY = Section(with_defaults(_STUDY, {key: value for key, value in shared_defaults().items() if key not in GROUPS}))
