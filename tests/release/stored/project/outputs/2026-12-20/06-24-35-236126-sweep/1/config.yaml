# To repeat this run: sispipe config.yaml
name: pressure_vessel
seed: 0
catalog:
  file: null
  sheet: null
  rate_unit: per_hour
  decimal: auto
  components:
  - stage: sensors
    name: S1
    cost: 21
    reliability: 0.961
  - stage: sensors
    name: S2
    cost: 15
    reliability: 0.93
  - stage: sensors
    name: S3
    cost: 20
    reliability: 0.97
  - stage: sensors
    name: S4
    cost: 25
    reliability: 0.981
  - stage: sensors
    name: S5
    cost: 45
    reliability: 0.99
  - stage: sensors
    name: S6
    cost: 30
    reliability: 0.9775
  - stage: logic
    name: L1
    cost: 14
    reliability: 0.91
  - stage: logic
    name: L2
    cost: 21
    reliability: 0.95
  - stage: logic
    name: L3
    cost: 12
    reliability: 0.93
  - stage: logic
    name: L4
    cost: 22
    reliability: 0.96
  - stage: logic
    name: L5
    cost: 26
    reliability: 0.99
  - stage: logic
    name: L6
    cost: 22
    reliability: 0.97
  - stage: actuators
    name: A1
    cost: 25
    reliability: 0.9
  - stage: actuators
    name: A2
    cost: 35
    reliability: 0.94
  - stage: actuators
    name: A3
    cost: 41
    reliability: 0.96
  - stage: actuators
    name: A4
    cost: 27
    reliability: 0.98
  - stage: actuators
    name: A5
    cost: 28
    reliability: 0.97
  - stage: actuators
    name: A6
    cost: 31
    reliability: 0.99
  assemblies: []
architecture:
  kind: series
  min_units: 1
  max_units: 6
  max_per_type: null
  mix: true
  vote: 1
  beta: 0.0
  beta_d: null
  proof_test_hours: 8760.0
  partial_test_hours: null
  stages: {}
  paths: null
  arcs: null
  link_cost: 0.0
  resources: {}
model:
  kind: mission
  mission_hours: 8760.0
  rates: mean
  discount_rate: 0.0
  trip_cost: 0.0
target:
  sil: 2
  demand: low
  pfd_max: null
  pfh_max: null
  rrf_min: null
  spurious_trips_per_year_max: null
  within_band: false
  route: none
  budgets: {}
  objective: cost
  pareto: []
optimizer:
  kind: ga
  alternatives: 5
  time_limit_seconds: 60.0
  population: 16
  generations: 200
  stall_generations: 10
  crossover_probability: 0.9
  mutation_probability: 0.2
validator:
  kind: markov
  max_candidates: 200
  repair_hours: null
  repair_priority: []
  samples: 10000000
  confidence: 0.99
tracking:
  kind: mlflow
  uri: null
  experiment: sispipe
design: null
links: null
report: false
