# The larger of the two settings that were published with case=pressure_vessel. ga_elitist is the smaller.
kind: ga_elitist
population: 1000                # individuals in a generation
parent_share: 0.5               # the best share, which survives as parents
