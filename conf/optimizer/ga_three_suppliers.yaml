# The settings of the GA that was published with case=three_suppliers.
kind: ga_classic
population: 200
generations: 300
selection: tournament
tournament_size: 2
crossover_probability: 0.6
mutation_probability: 0.05
