"""The tables of one function that only its report has room for."""

from collections import Counter
from collections.abc import Sequence

from sispipe.domain.formatting import scientific
from sispipe.domain.results.evaluation import StageInsight
from sispipe.domain.results.validation import MarkovState
from sispipe.output.report.figures.drawings import hours_text, probability_text
from sispipe.output.tables import TextTable, percent

_MOST_STATES = 16


def importance_table(stages: Sequence[StageInsight]) -> TextTable:
    """Units that matter alike share a row."""
    rows = Counter(
        (
            stage.name,
            str(stage.hardware_fault_tolerance),
            unit.name,
            scientific(unit.birnbaum),
            percent(unit.fussell_vesely),
        )
        for stage in stages
        for unit in stage.units
    )
    headers = ["Stage", "Fault tolerance", "Unit", "Birnbaum", "Fussell-Vesely", "Units alike"]
    return TextTable("Importance of each unit", headers, [(*row, str(count)) for row, count in rows.items()])


def states_table(title: str, states: Sequence[MarkovState], probability_header: str) -> TextTable:
    shown = sorted(states, key=lambda state: -state.probability)[:_MOST_STATES]
    rows = [
        (", ".join(state.failed) or "none", probability_text(state.probability), hours_text(state.sojourn_hours))
        for state in shown
    ]
    suffix = "" if len(shown) == len(states) else f" (the {len(shown)} likeliest of {len(states)})"
    return TextTable(title + suffix, ["Failed stages", probability_header, "Sojourn (h)"], rows)
