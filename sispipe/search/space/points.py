"""A point is a row of figures, and lower is better in each column. These two columns are always there."""

from dataclasses import dataclass

from sispipe.analysis.batch import Floats

RISK_COLUMN = 0  # the figure that decides the SIL: PFDavg or PFH
COST_COLUMN = 1


@dataclass(frozen=True)
class Contribution:
    """This is what some options of one decision add to a design, with a row for each option."""

    points: Floats  # twins included
    down: Floats  # the chance that one of its stages is down, by instant; only a network keeps any instants
