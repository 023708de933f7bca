"""Which function of a plant uses which stage, and what follows from sharing one."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from sispipe.domain.results.plant import SharedStage
from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.content.wording import stage_text
from sispipe.output.tables import TextTable, counted, table_of

_MOST_MATRIX_FUNCTIONS = 14
_MOST_MATRIX_NAME_CHARACTERS = 24


def shared_stages_table(
    run: RunOutcome, most_rows: int | None = None, names: Callable[[Iterable[str]], str] = ", ".join
) -> TextTable:
    """The most widely shared come first."""
    stages = sorted(run.result.shared_stages or (), key=lambda shared: -len(shared.functions))
    shown = stages[:most_rows]
    columns: dict[str, Callable[[SharedStage], object]] = {
        "Stage": lambda shared: shared.name,
        "Design": lambda shared: _design_cell(run, shared.name),
        "Functions": lambda shared: f"{len(shared.functions):,}",
        "Kept from being cheaper by": lambda shared: _holders_text(shared, names),
    }
    table = table_of(counted("Shared stages", len(shown), len(stages)), shown, columns)
    note = "The functions named would miss their targets with the cheaper option that the fewest functions object to."
    has_holders = any(shared.kept_from_being_cheaper_by for shared in shown)
    return replace(table, notes=[note] * has_holders)


def unshared_stages_table(run: RunOutcome) -> TextTable:
    users = run.study.functions_by_stage
    rows = [(name, _design_cell(run, name), users[name][0].name) for name in run.stages if len(users[name]) == 1]
    return TextTable("Stages that serve one function", ["Stage", "Design", "Function"], rows)


def _holders_text(shared: SharedStage, names: Callable[[Iterable[str]], str]) -> str | None:
    """A design that was given, and not searched, has no such text."""
    holders = shared.kept_from_being_cheaper_by
    return None if holders is None else names(holders) or "no function"


def fits_a_matrix(run: RunOutcome) -> bool:
    names = [function.name for function in run.study.functions]
    return len(names) <= _MOST_MATRIX_FUNCTIONS and max(map(len, names)) <= _MOST_MATRIX_NAME_CHARACTERS


def usage_table(run: RunOutcome) -> TextTable:
    """Each function has a column while they fit a page. Otherwise one column holds their names."""
    functions, is_matrix, rows = run.study.functions, fits_a_matrix(run), []
    for stage, users in run.study.functions_by_stage.items():
        names = [user.name for user in users]
        used = ["●" * (function.name in names) for function in functions] if is_matrix else [", ".join(names)]
        rows.append((stage, _design_cell(run, stage), *used))
    headers = [function.name for function in functions] if is_matrix else ["Used by"]
    return TextTable("Which function uses which stage", ["Stage", "Design", *headers], rows)


def _design_cell(run: RunOutcome, stage: str) -> str:
    return stage_text(run.stages[stage].design) if stage in run.stages else "not designed"
