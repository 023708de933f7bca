# @package _global_
# Optuna tunes the textbook genetic algorithm; needs the extra `optuna`
defaults:
  - override /case: pressure_vessel
  - override /optimizer: ga_classic
  - override /hydra/sweeper: optuna

optimizer:
  population: 30                    # a small budget, the same for every trial, so that the operators matter
  generations: 20

hydra:
  mode: MULTIRUN
  sweeper:
    n_trials: 30
    sampler:
      seed: 0
    params:
      optimizer.selection: tournament, roulette, rank
      optimizer.crossover_probability: interval(0.2, 1.0)
      optimizer.mutation_probability: tag(log, interval(0.005, 0.5))
