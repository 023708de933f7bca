# Reactor trip from illustrative certificates: either of two sensor groups, a certified logic solver, two valves; SIL 3
defaults:
  - /catalog: reactor
  - /target: sil3
  - _self_

name: reactor (illustrative data)
architecture:
  vote: [1oo1, 1oo2, 2oo3]
  mix: false
  beta: 5%
  beta_by_vote: iec61508
  proof_test_hours: [1 year, 2 years]
  stages:
    PT-101: {uses: pressure}
    TT-102: {uses: temperature}
    logic solver: {vote: 1oo1, tags: [SIS-1]}
    feed valves: {vote: 1oo2, beta: 10%, staggered_tests: true, tags: [XV-103A, XV-103B]}
  subsystems:
    sensors: {stages: [PT-101, TT-102], vote: 1, beta: 2%}
model:
  discount_rate: 6%
  trip_cost: 120000
target:
  route: 1h
  objective: lifecycle_cost
  spurious_trips_per_year_max: 0.03
