"""The tolerances on which a proof rests. They are relative, unless a comment says otherwise.

"Proven" means that no design is better by more than a tie: `domain.sil.ROUNDING`, 1e-12, which is also the margin of
every limit. A tolerance below a tie decides that two sums are the same number. One above it only weakens a bound: if it
is too large it costs time, and if it is too small it could cost the optimum. From the least to the largest:

    SAME_SUM < CEILING_MARGIN < rounding to SIGNIFICANT_DIGITS <= a tie < BOUND_MARGIN < those declared after it
"""

SAME_SUM = 4e-15  # between the same terms added in two orders, when one point is to dominate another
CEILING_MARGIN = 5e-14  # is added to a function's limits; the real evaluation refuses a design that this lets in
SIGNIFICANT_DIGITS = 13  # to which designs are ranked

BOUND_MARGIN = 1e-11  # is taken off a bound that sums the model's own figures, or added to its limit
CLEARLY_WORSE = 100 * BOUND_MARGIN  # an objective that is higher by this cannot tie, whatever the other figures
BUDGET_MARGIN = 1e-10  # of the largest sum in the Lagrangian bound of a plant, whose terms cancel
RANGE_MARGIN = 1e-9  # of a plant's cost, before coarse-to-fine search drops an option
BOX_MARGIN = 1e-9  # is taken off the risk and the trips of a box, which come from other formulas than the model's
QUADRATURE_ERROR = 1e-4  # is taken off a box's long-run means, as each mix is averaged over a calendar of its own
SAMPLING_ERROR = 0.05  # takes its place where a calendar samples a long cycle; ten times what a sample may be off

# A network's bound counts budgets in whole steps. Both margins are in steps, and both favour the design.
STEPS_OFF_AMOUNT = 1e-9
STEPS_ONTO_BUDGET = 1e-6

# HiGHS has absolute tolerances of its own, so a plant's limits are scaled to one and its costs to HIGHS_DEAREST_OPTION.
HIGHS_ROW_CEILING = 1 + 1e-6  # so that its presolve drops nothing that holds by a hair; its answer is checked exactly
HIGHS_ABSOLUTE_GAP = 1e-6  # HiGHS's own
HIGHS_DEAREST_OPTION = 1e6  # of which that gap is a tie
HIGHS_WIDEST_RANGE = 2.0  # its proof counts only if no option's extra cost is more than so many times its answer's
