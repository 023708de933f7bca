# To repeat this run: sispipe config.yaml
name: tanks
seed: 0
catalog:
  file: null
  sheet: null
  rate_unit: fit
  decimal: auto
  columns: {}
  components:
  - stage: level
    name: Fork
    cost: '650'
    lambda_du: '280'
    lambda_s: '410'
    proof_test_coverage: '0.95'
    test_cost: '90'
  - stage: valve
    name: Ball
    cost: '9400'
    lambda_du: '1020'
    lambda_s: '680'
    life_hours: 4 years
    test_cost: '1100'
  assemblies: []
architecture:
  kind: series
  min_units: 1
  max_units: 2
  max_per_type: null
  mix: true
  vote: 1
  beta: 0.05
  beta_d: null
  proof_test_hours:
  - 8760.0
  - 26280.0
  partial_test_hours: null
  beta_by_vote: none
  on_detected: null
  test_bypass_hours: 0.0
  staggered_tests: false
  units: null
  installed: null
  stages:
    LS-1:
      uses: level
    LS-2:
      uses: level
    XV-1:
      staggered_tests: true
      uses: valve
  subsystems: {}
  paths: null
  arcs: null
  link_cost: 0.0
  resources: {}
model:
  kind: average
  mission_hours: 105120.0
  rates: mean
  discount_rate: 0.0
  trip_cost: 0.0
target:
  sil: null
  demand: low
  pfd_max: null
  pfh_max: null
  rrf_min: null
  spurious_trips_per_year_max: null
  within_band: false
  route: none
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
functions:
  SIF-1:
    stages:
    - LS-1
    - XV-1
    target:
      rrf_min: 400.0
    description: null
  SIF-2:
    stages:
    - LS-2
    - XV-1
    target:
      sil: 1
    description: null
register:
  file: null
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
report: true
