# From hazards to hardware, with illustrative data: six functions of a tank farm whose targets follow from four hazards
defaults:
  - /catalog: terminal
  - _self_

name: tank farm (illustrative data)
document: {id: SIL-F-001, revision: A, site: Illustrative tank farm}
architecture:
  vote: [1oo1, 1oo2]
  mix: false
  beta: 5%
  proof_test_hours: [1 year, 2 years]
  stages:
    LT-101: {uses: level}
    LS-102: {uses: level}
    LT-103: {uses: level}
    PT-201: {uses: pressure}
    PT-301: {uses: pressure}
    GD-401: {uses: gas}
    PLC: {uses: logic}
    XV-101: {uses: valve}
    XV-201: {uses: valve}
    P-101: {uses: contactor}
    P-301: {uses: contactor}
functions:
  SIF-101: {stages: [LT-101, PLC, XV-101], description: High level closes the inlet of the tank}
  SIF-102: {stages: [LS-102, PLC, P-101], description: A still higher level stops the import pump}
  SIF-103: {stages: [LT-103, PLC, P-301], description: Low level stops the loading pump}
  SIF-201: {stages: [PT-201, PLC, XV-201], description: High pressure closes the pipeline}
  SIF-301: {stages: [PT-301, PLC, P-301], description: High discharge pressure stops the loading pump}
  SIF-401: {stages: [GD-401, PLC, P-301], target: {sil: 1}, description: Gas in the pump house stops the loading pump}
hazards:
  Overfill:
    tolerable_per_year: 1e-5
    modifiers: {Ignition: 0.3, Occupancy: 0.5}
    beta: 2%
    causes:
      Level control fails: {per_year: 0.1, functions: [SIF-101, SIF-102]}
      Wrong tank lined up: {per_year: 0.05, layers: {High alarm: 0.1}, functions: [SIF-101]}
  Pipeline rupture:
    tolerable_per_year: 1e-5
    combine: worst
    causes:
      Surge from the jetty: {per_year: 0.2, layers: {Relief valve: 0.01}, functions: [SIF-201]}
      Pressure control fails: {per_year: 0.1, layers: {Relief valve: 0.01}, functions: [SIF-201]}
  Pump house fire:
    tolerable_per_year: 1e-5
    modifiers: {Ignition: 0.1}
    beta: 2%
    causes:
      Pump runs dry: {per_year: 0.05, modifiers: {Seal fails: 0.5}, functions: [SIF-103, SIF-401]}
      Seal wears out: {per_year: 0.005, functions: [SIF-401]}
  Loading hose bursts:
    tolerable_per_year: 1e-4
    modifiers: {Occupancy: 0.5}
    causes:
      Outlet closed while loading: {per_year: 0.2, layers: {Operator stops the pump: 0.1}, functions: [SIF-301]}
      Hose is damaged: {per_year: 0.001, layers: {Breakaway coupling: 0.05}}
model:
  discount_rate: 6%
  trip_cost: 15000
target:
  route: 2h
  objective: lifecycle_cost
