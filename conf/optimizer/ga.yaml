# A genetic algorithm that repairs each child and improves it by local search.
# The values below are defaults: a study's own win over them.
# alternatives and time_limit_seconds are in ../defaults.yaml.
kind: ga
population: 16                  # individuals in a generation
generations: 200                # the most generations
stall_generations: 10           # stop after so many without a better design
crossover_probability: 0.9      # of each pair of parents
mutation_probability: 0.2       # of each gene
