# NSGA-II, a genetic algorithm for the front that target.pareto asks for.
# The values below are defaults: a study's own win over them.
# alternatives and time_limit_seconds are in ../defaults.yaml.
kind: nsga2
population: 100                 # individuals in a generation
generations: 150                # the most generations
crossover_probability: 0.9      # of each pair of parents
mutation_probability: 0.1       # of each gene
