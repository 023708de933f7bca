# The pressure vessel of ISA-TR84.00.02, with the same prices for better devices.
components:
  - {stage: sensors, name: S1, cost: 2100, pfd: 0.019}
  - {stage: sensors, name: S2, cost: 1500, pfd: 0.03}
  - {stage: sensors, name: S3, cost: 2000, pfd: 0.022}
  - {stage: logic, name: L1, cost: 1400, pfd: 0.04}
  - {stage: logic, name: L2, cost: 2100, pfd: 0.05}
  - {stage: logic, name: L3, cost: 1200, pfd: 0.03}
  - {stage: actuators, name: A1, cost: 2500, pfd: 0.02}
  - {stage: actuators, name: A2, cost: 3500, pfd: 0.03}
  - {stage: actuators, name: A3, cost: 4100, pfd: 0.04}
