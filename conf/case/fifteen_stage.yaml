# Fifteen stages; highest reliability under cost and weight budgets
defaults:
  - /catalog: fifteen_stage
  - /architecture: single_supplier
  - _self_

name: fifteen_stage
architecture:
  max_units: 6
target:
  objective: reliability
  budgets: {cost: 400, weight: 414}
