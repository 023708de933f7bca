"""How the time limit is divided. No share bears on whether a proof is valid, only on whether it is reached in time.

A step gets `deadline.share(SHARE)`: that share of the time which its caller has left. So the shares of a step and of
the steps within it multiply, those of successive steps need not add up to one, and unused time passes to the next step.
"""

PROOF = 0.9  # `ga` gets the rest if no proof is found

# One function, in the order of exact/optimizer.py. The search for the optimum takes what the first four leave.
UNMIXED_DESIGNS = 0.5
UNMIXED_DESIGNS_WITH_SUBSYSTEMS = 0.3
FIRST_DESIGNS = 0.6
FIRST_FRONT = 0.3
FRONT = 0.9  # the alternatives get the rest
DIAGNOSIS = 0.6  # for each search that explains an unreachable target

# Within each of those searches.
LONE_TABLES = 0.7  # of all lone decisions together
TABLE_BESIDE_BOXES = 0.5
PROMISING_MIXES = 0.3  # within one table
SEARCH_WHILE_TABLES_GROW = 0.4
SUBSYSTEM_SAMPLES = 0.6  # of all subsystems together
SAMPLE_BESIDE_MEMBERS = 0.5  # within that, as a share of what listing one member gets
SUBSYSTEM_COMPLETION = 0.9
MEMBER_EXTENSION, MEMBER_DOMINANCE = 0.5, 0.25  # within that, for all members together

# A plant, in plant/.
PLANT_SEARCH = 0.9  # the rest is for another search, should the validator reject a design
START_OF_GA = 0.5  # in place of PROOF under optimizer=ga
UNMET_FUNCTION, CONFLICT = 0.2, 0.5  # to check one function alone, and to find those that exclude each other
CONFLICT_LISTING = 0.5  # within CONFLICT
HAZARD_BOUND, HAZARD_NARROWING = 0.4, 0.3  # for the relaxation, and for each narrower program; the proof gets the rest
UNKEPT_HAZARD = 0.3  # to check one hazard alone, and then again beside the others
HOLDING = 0.25  # of the whole time limit, after the search

# Within one table of a plant, which gets CHOICE_TABLE of the time that the plant has left.
CHOICE_TABLE = 0.3
CHOICE_MULTISETS = 0.5
CHOICE_MEMBER, CHOICE_MEMBER_SAMPLE = 0.2, 0.1  # for each member
CHOICE_SUBSYSTEM_SAMPLE = 0.5

# Within each round of plant/deepening.py.
REAL_SOLUTION = 0.15
BOUND_THAT_MAY_PROVE, BOUND_THAT_CANNOT_PROVE = 0.7, 0.05
DEEPER_LISTING = 0.7
LISTING_WITHOUT_SOLUTION = 0.2  # of all rounds together, or a function that cannot be met would take all the time

# Within one integer program, in plant/solvers/.
COARSE_TO_FINE = 0.7
HIGHS = 0.9  # local search gets the rest
MULTIPLIERS, REDUCED_COSTS = 0.5, 0.5  # under budgets
CUTTING_PLANE = 0.25  # for each, within MULTIPLIERS
CHECKED_BOUND, CHECKED_BRANCH = 0.3, 0.7  # for each bound and each branch of checked_search.py
PRICED_STARTS = 0.5  # under `ga`

# These steps get so long even if the time limit has passed.
GA_SECONDS = 2.0  # but no more than half of the limit
DIAGNOSIS_SECONDS = 0.5
NETWORK_BOUND_SECONDS = 1.0
SUBSYSTEM_SAMPLE_SECONDS = 0.2


def twice_its_part(size: int, size_left: int) -> float:
    """Return the share for one of several like steps. It is twice its due, since most steps end early."""
    return min(1.0, 2 * size / size_left)
