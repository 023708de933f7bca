# The settings of the GA that was published with case=deluge.
kind: ga_classic
population: 50
selection: uniform
crossover: two_point
mutation: feasible
