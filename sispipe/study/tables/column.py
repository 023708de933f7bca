"""The declaration of a column, from which it is recognised, read, shown and documented."""

from collections.abc import Callable
from dataclasses import dataclass

from sispipe.domain.table_source import Quantity

COMBINED = "combined"  # in place of a field: the row's rules turn the value into other fields


@dataclass(frozen=True, eq=False)
class Column:
    quantity: Quantity  # settles the checks, the units that are understood and the unit of the value
    description: str
    spellings: str = ""  # separated by commas, in order of preference
    field: str | None = None  # of Component. None: the value only passes through, into `Component.details`
    default: str = ""  # for the docs, where the field's own default does not say it
    own_unit: str | None = None  # of a rate whose name says its unit, so that the table's `rate_unit` does not apply
    parse: Callable[[str], str | int] | None = None  # of a word; raises ValueError with the remedy
    label: str | None = None  # its heading among the further data of "Catalog as understood"
    in_force: str | None = None  # the attribute with the value or its default, which the models with tests read
