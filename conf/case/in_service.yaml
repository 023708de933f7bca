# An installed trip whose type of valve has failed four times; illustrative data, SIL 2, lifecycle cost
defaults:
  - /catalog: in_service
  - /target: sil2
  - _self_

name: in service (illustrative data)
architecture:
  max_units: 2
  beta: 10%
  proof_test_hours: [3 months, 6 months, 1 year]
  stages:
    sensor: {installed: [PT-1]}
    logic: {installed: [PLC-1]}
    valve: {installed: [XV-A]}
model:
  mission_hours: 10 years
target:
  objective: lifecycle_cost
