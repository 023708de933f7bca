# High-integrity pressure protection from illustrative certificates; SIL 3, Route 2H, lifecycle cost
defaults:
  - /catalog: hipps
  - /architecture: voted
  - /target: sil3
  - _self_

name: hipps (illustrative data)
architecture:
  beta: 0.05
  proof_test_hours: [4380, 8760, 17520]
  stages:
    logic: {beta: 0.02}
    valves: {vote: 1, max_units: 3, partial_test_hours: 2190}
model:
  discount_rate: 0.06
  trip_cost: 60000
target:
  route: 2h
  objective: lifecycle_cost
  spurious_trips_per_year_max: 0.02
