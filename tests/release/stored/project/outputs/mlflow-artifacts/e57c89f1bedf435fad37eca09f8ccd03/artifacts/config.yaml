# To repeat this run: sispipe config.yaml
name: tank overfill
seed: 0
catalog:
  file: catalog.csv
  sheet: null
  rate_unit: per_hour
  decimal: auto
  components: []
  assemblies: []
architecture:
  kind: series
  min_units: 1
  max_units: 3
  max_per_type: null
  mix: true
  vote:
  - 1
  - 2
  beta: 0.05
  beta_d: null
  proof_test_hours:
  - 4380.0
  - 8760.0
  partial_test_hours: null
  stages:
    Inlet valves:
      vote: 1
      beta: 0.1
  paths: null
  arcs: null
  link_cost: 0.0
  resources: {}
model:
  kind: average
  mission_hours: 87600.0
  rates: mean
  discount_rate: 0.05
  trip_cost: 20000.0
target:
  sil: 2
  demand: low
  pfd_max: null
  pfh_max: null
  rrf_min: null
  spurious_trips_per_year_max: 0.05
  within_band: false
  route: 2h
  budgets: {}
  objective: lifecycle_cost
  pareto: []
optimizer:
  kind: exact
  alternatives: 5
  time_limit_seconds: 60.0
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
report: true
