# Illustrative data: the devices, rates and prices are invented, in the range of real certificates.
# Do not design with them.
components:
  - {stage: flame detectors, name: UV-Tube, cost: 700, lambda_du: 420e-9, lambda_dd: 900e-9,
     lambda_su: 1100e-9, lambda_sd: 0, device_type: B, systematic_capability: 2,
     test_cost: 80, proof_test_coverage: 0.95, mttr_hours: 8, life_hours: 10 years}
  - {stage: flame detectors, name: UV-Selfcheck, cost: 1900, lambda_du: 45e-9, lambda_dd: 1700e-9,
     lambda_su: 500e-9, lambda_sd: 300e-9, device_type: B, systematic_capability: 3,
     test_cost: 80, proof_test_coverage: 0.98, mttr_hours: 8, life_hours: 10 years}
  - {stage: flame detectors, name: IR-Flicker, cost: 1300, lambda_du: 130e-9, lambda_dd: 1200e-9,
     lambda_su: 650e-9, lambda_sd: 150e-9, device_type: B, systematic_capability: 2,
     test_cost: 80, proof_test_coverage: 0.95, mttr_hours: 8, life_hours: 10 years}
  - {stage: logic, name: Burner-Relay, cost: 1200, lambda_du: 180e-9, lambda_dd: 0,
     lambda_su: 800e-9, lambda_sd: 0, device_type: A, systematic_capability: 2,
     test_cost: 120, proof_test_coverage: 0.99, mttr_hours: 8, life_hours: 10 years}
  - {stage: logic, name: Burner-Controller, cost: 3200, lambda_du: 25e-9, lambda_dd: 900e-9,
     lambda_su: 200e-9, lambda_sd: 250e-9, device_type: B, systematic_capability: 3,
     test_cost: 150, proof_test_coverage: 0.98, mttr_hours: 8, life_hours: 10 years}
  - {stage: logic, name: PLC-Safety, cost: 9000, lambda_du: 6e-9, lambda_dd: 1500e-9,
     lambda_su: 70e-9, lambda_sd: 160e-9, device_type: B, systematic_capability: 3,
     test_cost: 200, proof_test_coverage: 0.99, mttr_hours: 8, life_hours: 10 years}
  - {stage: gas valves, name: Solenoid-Valve, cost: 850, lambda_du: 650e-9, lambda_dd: 0,
     lambda_su: 1100e-9, lambda_sd: 0, device_type: A, systematic_capability: 2,
     test_cost: 140, proof_test_coverage: 0.9, mttr_hours: 8, life_hours: 10 years}
  - {stage: gas valves, name: Motor-Valve, cost: 1700, lambda_du: 380e-9, lambda_dd: 0,
     lambda_su: 700e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 160, proof_test_coverage: 0.95, mttr_hours: 8, life_hours: 10 years}
  - {stage: gas valves, name: Proving-Valve, cost: 2900, lambda_du: 110e-9, lambda_dd: 420e-9,
     lambda_su: 500e-9, lambda_sd: 0, device_type: A, systematic_capability: 3,
     test_cost: 160, proof_test_coverage: 0.95, mttr_hours: 8, life_hours: 10 years}
