# @package _global_
# The cheapest design at each SIL, for four published cases
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      case: hydrogen, three_suppliers, pressure_vessel, pressure_vessel_wired
      target: sil1, sil2, sil3, sil4
