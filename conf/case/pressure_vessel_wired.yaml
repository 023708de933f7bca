# The same vessel, with the links between units chosen and paid for; SIL 3
defaults:
  - /catalog: pressure_vessel
  - /architecture: wired
  - /target: sil3
  - _self_

name: pressure_vessel_wired
architecture:
  max_units: 6
  link_cost: 1
