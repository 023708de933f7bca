# Markov chains check the design, with no formula in common with the search.
# The values below are defaults: a study's own win over them.
kind: markov
max_candidates: 200             # designs to try, best first, before the run ends as rejected
repair_hours: null              # mission model: one time, or one by stage, adds a chain with a repair crew
repair_priority: []             # the order in which that crew repairs the stages
