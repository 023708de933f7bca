# Life support of a space capsule; continuous reliabilities in a network with twins
defaults:
  - /catalog: life_support
  - /architecture: network
  - /optimizer: gradient
  - _self_

name: life_support
architecture:
  max_units: 1
  stages:
    unit1b: {same_as: unit1a}
    unit2b: {same_as: unit2a}
    unit4b: {same_as: unit4a}
  paths:
    - [unit3, unit1a]
    - [unit3, unit4a]
    - [unit3, unit1b]
    - [unit3, unit4b]
    - [unit2a, unit1a]
    - [unit2a, unit4a]
    - [unit2b, unit1b]
    - [unit2b, unit4b]
  resources:
    cost: k * n * tan(pi * r / 2)
target:
  pfd_max: 0.01
