# Burner flame supervision from illustrative certificates; high demand, SIL 2, Route 1H
defaults:
  - /catalog: burner
  - /architecture: voted
  - /target: sil2
  - _self_

name: burner (illustrative data)
architecture:
  beta: 0.05
  proof_test_hours: [4380, 8760]
  stages:
    gas valves: {vote: 1, max_units: 3}
model:
  discount_rate: 0.06
  trip_cost: 8000
target:
  demand: high
  route: 1h
  objective: lifecycle_cost
