# Fyffe's benchmark; 14 stages of mixed types; highest reliability at cost 130 and weight 191
defaults:
  - /catalog: fyffe
  - /architecture: multi_supplier
  - _self_

name: fyffe
architecture:
  max_units: 8
target:
  objective: reliability
  budgets: {cost: 130, weight: 191}
