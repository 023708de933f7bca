"""The refusal of a table, with the mapping to paste. That line is printed only once it has been tried."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from sispipe.domain.errors import InputError
from sispipe.domain.formatting import listed
from sispipe.study.catalog.planning.plan import ColumnPlan
from sispipe.study.messages import raise_problems
from sispipe.study.tables.column_mapping import IGNORE

_MOST_KEYS = 20

Loaded = TypeVar("Loaded")
Entries = Mapping[str, str | None]


class RefusedTableError(Exception):
    def __init__(self, problems: Sequence[str], plan: ColumnPlan, hint: str | None = None) -> None:
        super().__init__()
        self.problems, self.plan, self.hint = problems, plan, hint


def loaded_or_refused(load: Callable[[Entries], Loaded], entries: Entries) -> Loaded:
    """`load` reads the table with the given setting `columns`, and raises RefusedTableError."""
    try:
        return load(entries)
    except RefusedTableError as error:
        refusal = error
    lines = [*(_remedy(refusal, load) if refusal.plan.proposals else ()), *filter(None, [refusal.hint])]
    raise_problems(refusal.problems, "\n".join(lines))
    raise AssertionError("A refusal has at least one problem.")


def _remedy(refusal: RefusedTableError, load: Callable[[Entries], object]) -> list[str]:
    plan, mapping = refusal.plan, refusal.plan.mapping
    proposals = {title: target for title, target in plan.proposals.items() if target is not None}
    how = (
        f"{mapping.setting} says what a column is, so the table need not be edited. Give each header the column that "
        f"it holds (docs/reference.md lists them), or {IGNORE} if it has no bearing on the result."
    )
    if len(proposals) < len(plan.proposals) or not _works(refusal, load, mapping.with_entries(proposals, plan.titles)):
        keys = filter(None, (mapping.key_of(title, plan.titles) for title in plan.proposals))
        on_the_command_line = f" On the command line, set {names}." if (names := listed(keys, _MOST_KEYS)) else ""
        return [f"{how} No line is offered to paste, as no guess is both safe and enough.{on_the_command_line}"]
    return [f"{how} These are the likeliest: check them before you paste.", *lines_to_paste(plan, proposals)]


def lines_to_paste(plan: ColumnPlan, proposals: Mapping[str, str]) -> list[str]:
    lines = [
        f"In the study file, under `{plan.section}:`",
        f"  {plan.mapping.in_the_study_file(proposals, plan.titles)}",
    ]
    overrides = plan.mapping.on_the_command_line(proposals, plan.titles)
    return [*lines, "Or on the command line:", f"  {overrides}"] if overrides else lines


def _works(refusal: RefusedTableError, load: Callable[[Entries], object], entries: Entries) -> bool:
    """Tell whether the entries settle the columns, and bring no problem that the user has not been told of."""
    try:
        load(entries)
    except RefusedTableError as again:
        return not again.plan.proposals and set(again.problems) <= set(refusal.problems)
    except InputError:
        return False
    return True
