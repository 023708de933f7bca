# The genetic algorithm that was published with case=pressure_vessel. Only feasible individuals enter.
# The values below are defaults: a study's own win over them.
# alternatives and time_limit_seconds are in ../defaults.yaml.
kind: ga_elitist
population: 500                 # individuals in a generation
generations: 200                # the most generations
stall_generations: 25           # stop after so many without a better design
parent_share: 0.2               # the best share, which survives as parents
mutation_probability: 0.1       # of each child
