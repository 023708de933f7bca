# The plant of separator.yaml, with the hazards that its functions guard against. All figures are invented.
# Run it with `sispipe hazards.yaml`. Paths are relative to this file.
name: separator with hazards

lopa:
  file: lopa.csv                    # a row for each cause; the design must keep every hazard tolerable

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
