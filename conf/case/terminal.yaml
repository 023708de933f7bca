# A plant from illustrative certificates: twelve functions of a fuel terminal that share logic solvers and valves
defaults:
  - /catalog: terminal
  - _self_

name: terminal (illustrative data)
document: {id: SIL-T-001, revision: A, site: Illustrative fuel terminal}
architecture:
  vote: [1oo1, 1oo2, 2oo3]
  mix: false
  beta: 5%
  beta_by_vote: iec61508
  proof_test_hours: [6 months, 1 year, 2 years]
  stages:
    LT-101: {uses: level}
    LT-201: {uses: level}
    LT-301: {uses: level}
    LT-102: {uses: level}
    LT-202: {uses: level}
    PT-401: {uses: pressure}
    PT-402: {uses: pressure}
    PT-501: {uses: pressure}
    GD-601: {uses: gas}
    GD-602: {uses: gas}
    BE-701: {uses: flame}
    PLC-1: {uses: logic, vote: [1oo1, 1oo2]}
    PLC-2: {uses: logic, vote: [1oo1, 1oo2]}
    XV-001: {uses: valve, vote: [1oo1, 1oo2]}
    XV-301: {uses: valve, vote: [1oo1, 1oo2]}
    XV-501: {uses: valve, vote: [1oo1, 1oo2]}
    XV-701: {uses: valve, vote: [1oo1, 1oo2]}
    P-401: {uses: contactor, vote: [1oo1, 1oo2]}
    P-402: {uses: contactor, vote: [1oo1, 1oo2]}
  subsystems:
    pump house gas: {stages: [GD-601, GD-602], vote: 1, beta: 2%}
    loading pumps: {stages: [P-401, P-402]}
functions:
  SIF-101: {stages: [LT-101, PLC-1, XV-001], target: {sil: 2}, description: High level in tank 1 closes the import line}
  SIF-201: {stages: [LT-201, PLC-1, XV-001], target: {sil: 2}, description: High level in tank 2 closes the import line}
  SIF-301: {stages: [LT-301, PLC-1, XV-301], target: {sil: 1, rrf_min: 50}, description: High level in the slop tank closes its inlet}
  SIF-102: {stages: [LT-102, PLC-1, P-401], target: {sil: 1}, description: Low level in tank 1 stops its pump}
  SIF-202: {stages: [LT-202, PLC-1, P-402], target: {sil: 1}, description: Low level in tank 2 stops its pump}
  SIF-401: {stages: [PT-401, PLC-1, P-401], target: {sil: 2}, description: High discharge pressure stops pump 1}
  SIF-402: {stages: [PT-402, PLC-1, P-402], target: {sil: 2}, description: High discharge pressure stops pump 2}
  SIF-501: {stages: [PT-501, PLC-1, XV-501], target: {sil: 3}, description: High pipeline pressure closes the pipeline}
  SIF-502: {stages: [PT-501, PLC-1, XV-001], target: {sil: 1}, description: A pipeline surge closes the import line}
  SIF-601: {stages: [pump house gas, PLC-2, loading pumps], target: {sil: 2}, description: Gas in the pump house stops both pumps}
  SIF-602: {stages: [pump house gas, PLC-2, XV-001], target: {sil: 1}, description: Gas in the pump house closes the import line}
  SIF-701: {stages: [BE-701, PLC-2, XV-701], target: {sil: 1, demand: high}, description: Loss of flame closes the fuel to the vapour burner}
model:
  discount_rate: 6%
  trip_cost: 15000
target:
  route: 2h
  objective: lifecycle_cost
