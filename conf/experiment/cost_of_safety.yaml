# @package _global_
# The cheapest tank farm against the tolerable frequency of an overfill
defaults:
  - override /case: tank_farm

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      hazards.Overfill.tolerable_per_year: 1e-4, 3e-5, 1e-5, 5e-6, 3e-6, 2e-6, 1e-6
