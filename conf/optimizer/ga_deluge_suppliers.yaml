# The settings of the GA that was published with case=deluge_suppliers.
kind: ga_classic
population: 200
selection: uniform
crossover: two_point
mutation: feasible
