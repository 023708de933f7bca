# Fuel-system deluge of a power station; one supplier; SIL 2
defaults:
  - /catalog: deluge
  - /architecture: single_supplier
  - /target: sil2
  - _self_

name: deluge
