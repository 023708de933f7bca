# Figures from Tamssaouet (ENP, 2016).
components:
  - {stage: sensors, name: S1, cost: 300, reliability: 0.994}
  - {stage: sensors, name: S2, cost: 325, reliability: 0.995}
  - {stage: sensors, name: S3, cost: 250, reliability: 0.992}
  - {stage: logic, name: L1, cost: 100, reliability: 0.931}
  - {stage: logic, name: L2, cost: 200, reliability: 0.96}
  - {stage: logic, name: L3, cost: 250, reliability: 0.97}
  - {stage: valves, name: V1, cost: 1000, reliability: 0.991}
  - {stage: valves, name: V2, cost: 1200, reliability: 0.995}
  - {stage: valves, name: V3, cost: 1600, reliability: 0.998}
