# Pressure vessel with six types and up to six units a stage; SIL 4
defaults:
  - /catalog: pressure_vessel
  - /architecture: multi_supplier
  - /target: sil4
  - _self_

name: pressure_vessel
architecture:
  max_units: 6
