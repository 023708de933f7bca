# The textbook genetic algorithm, with a choice of operators.
# The values below are defaults: a study's own win over them.
# alternatives and time_limit_seconds are in ../defaults.yaml.
kind: ga_classic
population: 100                 # individuals in a generation
generations: 200                # the most generations
stall_generations: null         # stop after so many without a better design; null never stops
selection: tournament           # or roulette, rank or uniform
tournament_size: 2              # entrants in each tournament
crossover: two_point            # or one_point or blend
crossover_probability: 0.8      # of each pair of parents
mutation: uniform               # or gaussian, or feasible, which keeps a feasible child so
mutation_probability: 0.05      # of each gene
replacement: elitist            # or generational
