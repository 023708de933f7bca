# Hydrogen leak detection that closes the supply; three rates a device; SIL 3 (the default)
defaults:
  - /catalog: hydrogen
  - /architecture: multi_supplier
  - /target: sil3
  - _self_

name: hydrogen
architecture:
  max_units: 8
model:
  mission_hours: 8766
