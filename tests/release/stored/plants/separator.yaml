# A plant: three safety functions of a separator, which share a logic solver and two valves. All figures are invented.
# Run it with `sispipe separator.yaml`. Paths are relative to this file.
name: separator

register:
  file: functions.csv               # a row for each device; `Model` is what is there, `Uses` what to choose from

catalog:
  file: devices.csv                 # the data and the prices of both

architecture:                       # for the cells that the register leaves blank
  beta: 5%
  proof_test_hours: [1 year, 2 years]

model:
  mission_hours: 10 years           # time to overhaul
  discount_rate: 5%

target:                             # each function's SIL stands in the register
  route: 2h
  objective: lifecycle_cost
