# Figures from Tamssaouet (ENP, 2016): the first supplier alone.
components:
  - {stage: sensors, name: S1, cost: 300, reliability: 0.994}
  - {stage: logic, name: L1, cost: 100, reliability: 0.931}
  - {stage: valves, name: V1, cost: 1000, reliability: 0.991}
