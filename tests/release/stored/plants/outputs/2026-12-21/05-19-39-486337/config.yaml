# To repeat this run: sispipe config.yaml
name: separator
seed: 0
catalog:
  file: catalog.csv
  sheet: null
  rate_unit: per_hour
  decimal: auto
  columns: {}
  components: []
  assemblies: []
architecture:
  kind: series
  min_units: 1
  max_units: 5
  max_per_type: null
  mix: true
  vote: 1
  beta: 0.05
  beta_d: null
  proof_test_hours:
  - 8760.0
  - 17520.0
  partial_test_hours: null
  beta_by_vote: none
  on_detected: null
  test_bypass_hours: 0.0
  staggered_tests: false
  units: null
  installed: null
  stages: {}
  subsystems: {}
  paths: null
  arcs: null
  link_cost: 0.0
  resources: {}
model:
  kind: average
  mission_hours: 87600.0
  rates: mean
  discount_rate: 0.05
  trip_cost: 0.0
target:
  sil: null
  demand: low
  pfd_max: null
  pfh_max: null
  rrf_min: null
  spurious_trips_per_year_max: null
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
  kind: none
  uri: null
  experiment: sispipe
functions: {}
register:
  file: register.csv
  sheet: null
  rate_unit: per_hour
  decimal: auto
  columns: {}
  overruled: []
document:
  id: null
  revision: null
  site: null
  author: null
  checker: null
  approver: null
design: null
links: null
report: false
