# Illustrative data: the devices, rates and prices are invented, in the range of real certificates.
# Do not design with them.
rate_unit: fit
components:
  - {stage: level, name: LS-Fork, cost: 650, lambda_du: 280, lambda_dd: 0, lambda_s: 410, device_type: A,
     systematic_capability: 2, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 90, life_hours: 10 years}
  - {stage: level, name: LT-Radar, cost: 2600, lambda_du: 158, lambda_dd: 2154, lambda_s: 120, device_type: B,
     systematic_capability: 2, proof_test_coverage: 0.93, mttr_hours: 8, test_cost: 140, life_hours: 10 years}
  - {stage: level, name: LT-Guided, cost: 3400, lambda_du: 62, lambda_dd: 810, lambda_s: 140, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 140, life_hours: 10 years}
  - {stage: pressure, name: PS-Switch, cost: 900, lambda_du: 380, lambda_dd: 0, lambda_s: 620, device_type: A,
     systematic_capability: 3, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 180, life_hours: 10 years}
  - {stage: pressure, name: PT-Smart, cost: 2300, lambda_du: 70, lambda_dd: 640, lambda_s: 150, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 150, life_hours: 10 years}
  - {stage: gas, name: GD-Catalytic, cost: 1100, lambda_du: 1500, lambda_dd: 2900, lambda_s: 900, device_type: B,
     systematic_capability: 2, proof_test_coverage: 0.9, mttr_hours: 8, test_cost: 200, life_hours: 10 years}
  - {stage: gas, name: GD-Infrared, cost: 2900, lambda_du: 190, lambda_dd: 2600, lambda_s: 260, device_type: B,
     systematic_capability: 2, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 160, life_hours: 10 years}
  - {stage: flame, name: BE-UV, cost: 1300, lambda_du: 420, lambda_dd: 1700, lambda_s: 700, device_type: B,
     systematic_capability: 2, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 120, life_hours: 10 years}
  - {stage: flame, name: BE-IR, cost: 2400, lambda_du: 110, lambda_dd: 1300, lambda_s: 380, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 120, life_hours: 10 years}
  - {stage: logic, name: PLC-Compact, cost: 7000, lambda_du: 60, lambda_dd: 1300, lambda_s: 950, device_type: B,
     systematic_capability: 2, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 300, life_hours: 10 years}
  - {stage: logic, name: PLC-Safety, cost: 14000, lambda_du: 9, lambda_dd: 1500, lambda_s: 230, device_type: B,
     systematic_capability: 3, proof_test_coverage: 0.99, mttr_hours: 8, test_cost: 300, life_hours: 10 years}
  - {stage: valve, name: XV-Butterfly, cost: 5200, lambda_du: 1650, lambda_dd: 0, lambda_s: 900, device_type: A,
     systematic_capability: 2, proof_test_coverage: 0.85, mttr_hours: 24, test_cost: 900, life_hours: 10 years}
  - {stage: valve, name: XV-Ball, cost: 9400, lambda_du: 1020, lambda_dd: 0, lambda_s: 680, device_type: A,
     systematic_capability: 3, proof_test_coverage: 0.92, mttr_hours: 24, test_cost: 1100, life_hours: 10 years}
  - {stage: valve, name: XV-Axial, cost: 21000, lambda_du: 430, lambda_dd: 0, lambda_s: 390, device_type: A,
     systematic_capability: 3, proof_test_coverage: 0.96, mttr_hours: 24, test_cost: 1100, life_hours: 10 years}
  - {stage: contactor, name: K-Standard, cost: 350, lambda_du: 520, lambda_dd: 0, lambda_s: 780, device_type: A,
     systematic_capability: 2, proof_test_coverage: 0.95, mttr_hours: 8, test_cost: 80, life_hours: 10 years}
  - {stage: contactor, name: K-Safety, cost: 900, lambda_du: 130, lambda_dd: 0, lambda_s: 420, device_type: A,
     systematic_capability: 3, proof_test_coverage: 0.99, mttr_hours: 8, test_cost: 80, life_hours: 10 years}
