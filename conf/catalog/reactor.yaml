# Illustrative data: the devices, rates and prices are invented, in the range of real certificates.
# Do not design with them.
rate_unit: fit
components:
  - {stage: pressure, name: PT-Basic, cost: 1400, lambda_du: 160, lambda_dd: 520, lambda_s: 240, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.9, mttr_hours: 8, test_cost: 150, life_hours: 10 years}
  - {stage: pressure, name: PT-Safety, cost: 3600, lambda_du: 32, lambda_dd: 780, lambda_s: 150, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.98, mttr_hours: 8, test_cost: 150, life_hours: 10 years}
  - {stage: temperature, name: TT-Basic, cost: 700, lambda_du: 310, lambda_dd: 1900, lambda_s: 420, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.9, mttr_hours: 8, test_cost: 120, life_hours: 10 years}
  - {stage: temperature, name: TT-Safety, cost: 1500, lambda_du: 75, lambda_dd: 2100, lambda_s: 180, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 120, life_hours: 10 years}
  - {stage: logic solver, name: PLC-Duplex, cost: 16000, pfd_avg: 4.1e-5, pfd_avg_interval_hours: 8760, pfh: 9.5e-9,
     lambda_s: 310, sff: 0.97, hardware_fault_tolerance: 1, device_type: B, systematic_capability: 3,
     proof_test_coverage: 1, mttr_hours: 8, test_cost: 400, life_hours: 10 years}
  - {stage: logic solver, name: PLC-Triplex, cost: 27000, pfd_avg: 9.0e-6, pfd_avg_interval_hours: 8760, pfh: 2.1e-9,
     lambda_s: 25, sff: 0.99, hardware_fault_tolerance: 1, device_type: B, systematic_capability: 3,
     proof_test_coverage: 1, mttr_hours: 8, test_cost: 400, life_hours: 10 years}
  - {stage: feed valves, name: XV-Ball, cost: 9500, lambda_du: 1150, lambda_dd: 0, lambda_s: 1800, device_type: A,
     systematic_capability: 3, proof_test_coverage: 0.9, mttr_hours: 48, test_cost: 1500, life_hours: 10 years}
  - {stage: feed valves, name: XV-Globe, cost: 14000, lambda_du: 640, lambda_dd: 0, lambda_s: 1000, device_type: A,
     systematic_capability: 3, proof_test_coverage: 0.93, mttr_hours: 48, test_cost: 1500, life_hours: 10 years}
