# Illustrative data: the devices, rates, prices and failures are invented, in the range of real certificates.
# Do not design with them.
components:
  - {stage: sensor, name: PT-1, cost: 1500, lambda_du: 100e-9, test_cost: 100, proof_test_coverage: 98%, mttr_hours: 8}
  - {stage: logic, name: PLC-1, cost: 8000, lambda_du: 10e-9, test_cost: 200, proof_test_coverage: 99%, mttr_hours: 8}
  - {stage: valve, name: XV-A, cost: 6000, lambda_du: 1000e-9, test_cost: 400, proof_test_coverage: 98%, mttr_hours: 8,
     observed_failures: 4, observed_hours: 120 unit-years}
  - {stage: valve, name: XV-B, cost: 11000, lambda_du: 500e-9, test_cost: 400, proof_test_coverage: 98%, mttr_hours: 8}
