# @package _global_
# The published cases, and the illustrative hipps and burner
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      case: >-
        hydrogen, deluge, deluge_suppliers, three_suppliers, three_suppliers_improved, pressure_vessel,
        pressure_vessel_wired, life_support, bridge, five_stage, five_stage_tradeoff, fifteen_stage, fyffe, hipps, burner
