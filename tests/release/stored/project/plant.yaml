# A study: overfill protection of a storage tank. Run it with `sispipe plant.yaml`.
# Only `catalog` is required. Any key can be changed on the command line, as in `sispipe plant.yaml target=sil3`.
name: tank overfill

catalog:
  file: parts.csv                   # CSV, TSV or XLSX, relative to this file; its rows also name the stages

architecture:                       # these keys hold for every stage ...
  max_units: 3
  vote: [1, 2]                      # K of KooN; a list leaves the choice to the optimizer
  beta: 0.05                        # the share of undetected failures that strike all channels at once
  proof_test_hours: [4380, 8760]
  stages:                           # ... unless a stage has its own
    Inlet valves: {vote: 1, beta: 0.1}

model:
  kind: average                     # or iec61508, for the equations of IEC 61508-6 Annex B
  mission_hours: 87600              # time to overhaul; failures that no test finds stay until then
  trip_cost: 20000                  # of one spurious trip
  discount_rate: 0.05

target:
  sil: 2
  demand: low                       # high: the SIL follows from PFH, not from PFDavg
  route: 2h                         # architectural constraints: none, 1h or 2h
  objective: lifecycle_cost         # or cost, for the purchase price alone
  spurious_trips_per_year_max: 0.05
