catalog:
  rate_unit: fit
  components:
    - {stage: level, name: Fork, cost: 650, lambda_du: 280, lambda_s: 410, proof_test_coverage: 0.95, test_cost: 90}
    - {stage: valve, name: Ball, cost: 9400, lambda_du: 1020, lambda_s: 680, life_hours: 4 years, test_cost: 1100}
architecture:
  beta: 5%
  max_units: 2
  proof_test_hours: [1 year, 3 years]
  stages: {LS-1: {uses: level}, LS-2: {uses: level}, XV-1: {uses: valve, staggered_tests: true}}
functions:
  SIF-1: {stages: [LS-1, XV-1], target: {rrf_min: 400}}
  SIF-2: {stages: [LS-2, XV-1], target: {sil: 1}}
target: {objective: lifecycle_cost}
