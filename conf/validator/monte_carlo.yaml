# A simulation of missions checks the design.
# The values below are defaults: a study's own win over them.
kind: monte_carlo
max_candidates: 200             # designs to try, best first, before the run ends as rejected
samples: 10000000               # the most missions to simulate
confidence: 0.99                # the level of the confidence interval
