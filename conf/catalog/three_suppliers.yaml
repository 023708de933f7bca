# The pressure vessel of ISA-TR84.00.02, with three suppliers a stage.
components:
  - {stage: sensors, name: S1, cost: 2100, pfd: 0.039}
  - {stage: sensors, name: S2, cost: 1500, pfd: 0.07}
  - {stage: sensors, name: S3, cost: 2000, pfd: 0.03}
  - {stage: logic, name: L1, cost: 1400, pfd: 0.09}
  - {stage: logic, name: L2, cost: 2100, pfd: 0.05}
  - {stage: logic, name: L3, cost: 1200, pfd: 0.07}
  - {stage: actuators, name: A1, cost: 2500, pfd: 0.1}
  - {stage: actuators, name: A2, cost: 3500, pfd: 0.06}
  - {stage: actuators, name: A3, cost: 4100, pfd: 0.04}
