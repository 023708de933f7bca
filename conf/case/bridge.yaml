# Bridge network of five units; continuous reliabilities
defaults:
  - /catalog: bridge
  - /architecture: network
  - /optimizer: gradient
  - _self_

name: bridge
architecture:
  max_units: 1
  arcs:
    - [S, upper, unit1]
    - [S, lower, unit2]
    - [upper, lower, unit3]
    - [lower, upper, unit3]
    - [upper, T, unit4]
    - [lower, T, unit5]
  resources:
    cost: n * exp(0.0003 / (1 - r))
target:
  pfd_max: 0.01
