# @package _global_
# How often each genetic algorithm reaches the proven optimum, over five seeds
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      case: deluge_suppliers, pressure_vessel
      optimizer: exact, ga, ga_classic, ga_elitist
      seed: range(5)
