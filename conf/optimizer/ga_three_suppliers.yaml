# The settings of the GA that was published with case=three_suppliers.
# What it leaves out is at the default of ga_classic.yaml.
kind: ga_classic
population: 200                 # individuals in a generation
generations: 300                # the most generations
selection: tournament           # the best of a few is a parent
tournament_size: 2              # entrants in each tournament
crossover_probability: 0.6      # of each pair of parents
mutation_probability: 0.05      # of each gene
