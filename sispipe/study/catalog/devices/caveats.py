"""The conditions under which a row's figures hold, where sispipe can see that there are some but cannot check them."""

import re
from collections.abc import Iterator, Mapping

from sispipe.domain.formatting import listed
from sispipe.study.messages import shown
from sispipe.study.notation.footnotes import without_final_mark
from sispipe.study.tables.headers import Header
from sispipe.study.tables.table import Cell

_WITH_PARTIAL_TESTS = re.compile(r"(?<![a-z])(?:with|mit|avec|w/)[ _]?(?:pv?st|partial)(?![a-z])", re.IGNORECASE)
_PARTIAL_TESTS = re.compile(r"(?<![a-z])(?:pv?st|partial[ _-](?:valve[ _-])?strok)", re.IGNORECASE)
_WITHOUT = re.compile(r"(?<![a-z])(?:without|no|w/o|ohne|sans|excl\w*\.?)[ _]?(?:pv?st|partial)", re.IGNORECASE)
_PARTIAL_TESTS_ASSUMED = (
    "the figures are those with partial stroke tests, so they hold only if these are run as the maker prescribes. "
    "Otherwise use the figures without them."
)
PARTIAL_COVERAGE_UNUSED = (
    "The partial-test coverage of {} is not used, since its rates already take credit for those tests."
)


def assumes_partial_tests(header: Header) -> bool:
    """Tell whether the label of a failure figure speaks of those tests anywhere, other than to rule them out."""
    label = _WITHOUT.sub("", f"{header.text} {header.leftover}")
    is_mentioned = _PARTIAL_TESTS.search(label) or speaks_of_partial_tests(label)
    return (header.quantity == "rate" or "pfd" in header.name) and bool(is_mentioned)


def speaks_of_partial_tests(text: str) -> bool:
    return _WITH_PARTIAL_TESTS.search(text) is not None


def caveats_of(name: str, figures: Mapping[str, Cell], has_partial_credit: bool) -> Iterator[str]:
    """`figures` are the row's cells that bear on safety, by header."""
    if has_partial_credit or speaks_of_partial_tests(name):
        yield _PARTIAL_TESTS_ASSUMED
    marked = [title for title, cell in figures.items() if isinstance(cell, str) and without_final_mark(cell) != cell]
    if marked:
        yield f"the footnote of {listed(map(shown, marked))} was not read. Check that its condition is met."
