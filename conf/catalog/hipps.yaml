# Illustrative data: the devices, rates and prices are invented, in the range of real certificates.
# Do not design with them.
components:
  - {stage: transmitters, name: PT-Basic, cost: 1400, lambda_du: 160e-9, lambda_dd: 520e-9,
     lambda_su: 240e-9, lambda_sd: 0, device_type: B, systematic_capability: 2,
     test_cost: 150, proof_test_coverage: 0.9, mttr_hours: 8, life_hours: 10 years}
  - {stage: transmitters, name: PT-Smart, cost: 2300, lambda_du: 70e-9, lambda_dd: 640e-9,
     lambda_su: 110e-9, lambda_sd: 40e-9, device_type: B, systematic_capability: 3,
     test_cost: 150, proof_test_coverage: 0.95, mttr_hours: 8, life_hours: 10 years}
  - {stage: transmitters, name: PT-Safety, cost: 3600, lambda_du: 32e-9, lambda_dd: 780e-9,
     lambda_su: 60e-9, lambda_sd: 90e-9, device_type: B, systematic_capability: 3,
     test_cost: 150, proof_test_coverage: 0.98, mttr_hours: 8, life_hours: 10 years}
  - {stage: transmitters, name: PS-Switch, cost: 900, lambda_du: 380e-9, lambda_dd: 0,
     lambda_su: 620e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 220, proof_test_coverage: 0.95, mttr_hours: 8, life_hours: 10 years}
  - {stage: logic, name: Relay-Trip, cost: 4500, lambda_du: 95e-9, lambda_dd: 0,
     lambda_su: 900e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 400, proof_test_coverage: 0.99, mttr_hours: 8, life_hours: 10 years}
  - {stage: logic, name: PLC-Compact, cost: 7000, lambda_du: 60e-9, lambda_dd: 1300e-9,
     lambda_su: 350e-9, lambda_sd: 600e-9, device_type: B, systematic_capability: 2,
     test_cost: 300, proof_test_coverage: 0.95, mttr_hours: 8, life_hours: 10 years}
  - {stage: logic, name: PLC-Safety, cost: 14000, lambda_du: 9e-9, lambda_dd: 1500e-9,
     lambda_su: 70e-9, lambda_sd: 160e-9, device_type: B, systematic_capability: 3,
     test_cost: 300, proof_test_coverage: 0.99, mttr_hours: 8, life_hours: 10 years}
  - {stage: logic, name: Solid-State, cost: 19000, lambda_du: 3e-9, lambda_dd: 240e-9,
     lambda_su: 40e-9, lambda_sd: 30e-9, device_type: A, systematic_capability: 4,
     test_cost: 250, proof_test_coverage: 0.99, mttr_hours: 8, life_hours: 10 years}
  - {stage: valves, name: SOV-Standard, cost: 600, lambda_du: 190e-9, lambda_dd: 0,
     lambda_su: 520e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 100, proof_test_coverage: 0.99, partial_test_coverage: 0.9, mttr_hours: 8, life_hours: 10 years}
  - {stage: valves, name: SOV-Premium, cost: 1300, lambda_du: 70e-9, lambda_dd: 0,
     lambda_su: 210e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 100, proof_test_coverage: 0.99, partial_test_coverage: 0.9, mttr_hours: 8, life_hours: 10 years}
  - {stage: valves, name: Actuator-Yoke, cost: 6500, lambda_du: 310e-9, lambda_dd: 0,
     lambda_su: 260e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 300, proof_test_coverage: 0.95, partial_test_coverage: 0.7, mttr_hours: 8, life_hours: 10 years}
  - {stage: valves, name: Actuator-Linear, cost: 9000, lambda_du: 170e-9, lambda_dd: 0,
     lambda_su: 190e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 300, proof_test_coverage: 0.97, partial_test_coverage: 0.75, mttr_hours: 8, life_hours: 10 years}
  - {stage: valves, name: Ball, cost: 15000, lambda_du: 720e-9, lambda_dd: 0,
     lambda_su: 60e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 1800, proof_test_coverage: 0.9, partial_test_coverage: 0.5, mrt_hours: 48,
     mttr_hours: 8, life_hours: 10 years}
  - {stage: valves, name: Gate, cost: 19000, lambda_du: 520e-9, lambda_dd: 0,
     lambda_su: 50e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 1800, proof_test_coverage: 0.92, partial_test_coverage: 0.55, mrt_hours: 48,
     mttr_hours: 8, life_hours: 10 years}
  - {stage: valves, name: Axial, cost: 31000, lambda_du: 240e-9, lambda_dd: 0,
     lambda_su: 40e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 1500, proof_test_coverage: 0.96, partial_test_coverage: 0.6, mrt_hours: 48,
     mttr_hours: 8, life_hours: 10 years}
assemblies:
  - {stage: valves, name: XV-Ball, parts: [SOV-Standard, Actuator-Yoke, Ball]}
  - {stage: valves, name: XV-Ball-Plus, parts: [SOV-Premium, Actuator-Yoke, Ball]}
  - {stage: valves, name: XV-Gate, parts: [SOV-Premium, Actuator-Linear, Gate]}
  - {stage: valves, name: XV-Axial, parts: [SOV-Premium, Actuator-Linear, Axial]}
