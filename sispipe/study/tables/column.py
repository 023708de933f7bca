"""The declaration of a column, from which it is recognised, read, shown and documented."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sispipe.domain.table_source import Quantity
from sispipe.study.notation.rounding import Bound
from sispipe.study.notation.units import cycles_in, hours_in, hours_in_age, no_unit, percent, rate_unit, times_per_year

COMBINED = "combined"  # in place of a field: the row's rules turn the value into other fields

# By quantity, what a unit means: None for one that is not understood. Prices and amounts take any unit.
UNIT_MEANINGS: Mapping[Quantity, Callable[[str], Any]] = {
    "rate": rate_unit,
    "share": percent,
    "hours": hours_in,
    "age": hours_in_age,
    "frequency": times_per_year,
    "cycles": cycles_in,
    "factor": no_unit,
}


@dataclass(frozen=True, eq=False)
class Column:
    """The lists of headers are separated by commas, and in order of preference.

    A header in `reserved` always means this column, and so does the column's own name if there is any such header.
    The others are tentative: they give way where a table uses them for something else. So a new column or spelling
    leaves the tables that users have stored as they were.
    """

    quantity: Quantity  # settles the checks, the units that are understood and the unit of the value
    description: str
    spellings: str = ""
    reserved: str = ""
    with_unit: str = ""  # words that name the column only beside a unit that fits it, as in `Total (FIT)`
    field: str | None = None  # of Component. None: the value only passes through, into `Component.details`
    default: str = ""  # for the docs, where the field's own default does not say it
    own_unit: str | None = None  # of a rate whose name says its unit, so that the table's `rate_unit` does not apply
    parse: Callable[[str], str | int] | None = None  # of a word; raises ValueError with the remedy
    safe_bound: Bound | None = None  # the kind of bound that may stand for the value, as it errs on the safe side
    is_dispensable: bool = False  # a blank is on the safe side, so an unclear cell is left out with a note
    narrows: str | None = None  # a wider column whose name may stand beside this one's: `Safe failures (λSU)`
    label: str | None = None  # its heading in "Catalog as understood"
    in_force: str | None = None  # the attribute with the value or its default, which the models with tests read

    @property
    def is_figure(self) -> bool:
        return self.quantity in UNIT_MEANINGS
