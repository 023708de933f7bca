"""The first incumbents for a product or a front, which prune nothing without any."""

from collections.abc import Callable

from sispipe.search.archives import Archive, Ranking
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN


def add_extremes(search: Callable[[Archive], None], archive: Archive) -> None:
    """Offer such an archive the safest and the cheapest design. One that minimises a single column needs neither."""
    for column in (RISK_COLUMN, COST_COLUMN) if archive.objective_column is None else ():
        extreme = Ranking(archive.problem, 1, column)
        try:
            search(extreme)
        finally:
            archive.merge(extreme)
