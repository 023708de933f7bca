# The defaults that hold whatever the kind. Those of one kind are in its own file, such as optimizer/ga.yaml.
# A case, a study file and the command line all win over both. docs/reference.md gives the types and the ranges.
name: my study                      # a study file's default is its own name
seed: 0                             # for the heuristics and the simulation
report: true                        # write report.html
strict: false                       # a provisional result, or an unread figure in a table, is then bad input

catalog:
  file: null                        # CSV, TSV or XLSX, in place of `components`
  sheet: null                       # needed only where several sheets hold a catalog
  rate_unit: per_hour               # of a rate whose header and cell give none
  decimal: auto                     # point or comma settles a number such as 1,250
  columns: {}                       # by header, the known column that it holds, or `ignore`
  components: []                    # rows, with the columns as keys
  assemblies: []                    # devices in series that are voted as one unit

register:                           # a plant's functions as a table
  file: null                        # CSV, TSV or XLSX, with a row for each device, or for each function
  sheet: null                       # needed only where several sheets hold a table
  rate_unit: per_hour               # of a rate whose header and cell give none
  decimal: auto                     # point or comma settles a number such as 1,250
  columns: {}                       # by header, the known column that it holds, or `ignore`
  overruled: []                     # keys at which the study wins over the register's cell

lopa:                               # a plant's hazards as a table
  file: null                        # CSV, TSV or XLSX, with a row for each cause
  sheet: null                       # needed only where several sheets hold a table
  decimal: auto                     # point or comma settles a number such as 1,250
  columns: {}                       # by header, the known column that it holds, or `ignore`

architecture:                       # the keys from min_units to installed hold for every stage without its own
  kind: series                      # names the file in architecture/ with the further defaults
  min_units: 1                      # the fewest units in a stage
  max_units: 5                      # the most; null leaves the bound to the budgets
  max_per_type: null                # the most units of one type
  mix: true                         # a stage may hold different types
  vote: 1                           # K of KooN; a list leaves the choice to the optimizer
  beta: null                        # the share of undetected failures that strike all channels at once; null assumes 0
  beta_d: null                      # the same for detected failures; null is half of beta
  proof_test_hours: null            # a list leaves the choice to the optimizer; null assumes a year
  partial_test_hours: null          # counted from the last proof test
  beta_by_vote: none                # iec61508 or pds: beta is that of 1oo2, and other votes scale it
  on_detected: null                 # alarm, shutdown or trip; null is shutdown where a PFH is computed, else alarm
  test_bypass_hours: 0              # each channel is out of service for so long at each proof test
  staggered_tests: false            # spread the channels' proof tests evenly over the interval
  units: null                       # hardware that is fixed
  installed: null                   # hardware on site, which costs nothing to keep
  stages: {}                        # by stage, its own settings
  subsystems: {}                    # by name, stages with a subtotal or a vote of their own
  resources: {}                     # formulas for the cost or a resource

model:
  kind: auto                        # names the file in model/ with the further defaults
  mission_hours: null               # null is a year under the mission model, and otherwise the long run
  rates: mean                       # or low, medium or high, for rows with three rates
  confidence: 70%                   # of the bound on the rate of a row with observed_failures and observed_hours
  cautious:                         # tried in place of what nobody has stated, to see whether the result rests on it
    proof_test_hours: 3 years       # or the function's longest stated interval, if that is longer
    proof_test_coverage: 70%        # of a device
    beta: 10%                       # of a stage or a voted subsystem
    mttr_hours: 72                  # of a device
    life_hours: 20 years            # where neither a life nor a mission is given
    pfd_avg_interval_hours: 1 year  # of a supplier's PFDavg, in a stage that is tested more seldom

target:
  sil: null                         # at least this SIL
  demand: low                       # low: the SIL follows from PFDavg; high: from PFH
  pfd_max: null                     # the highest PFDavg
  pfh_max: null                     # the highest PFH, per hour
  rrf_min: null                     # the lowest risk reduction factor
  spurious_trips_per_year_max: null # the most spurious trips
  within_band: false                # also refuse a design that is better than the SIL's band
  route: none                       # architectural constraints: 1h or 2h
  budgets: {}                       # limits on cost, lifecycle_cost or any resource
  objective: cost                   # or lifecycle_cost, reliability or cost_times_pfd
  pareto: []                        # two or three figures to trade off

optimizer:
  kind: exact                       # names the file in optimizer/ with the further defaults
  alternatives: 5                   # next-best designs to report
  time_limit_seconds: 60            # for the search, and again for a simulation

validator:
  kind: markov                      # names the file in validator/ with the further defaults

tracking:
  kind: mlflow                      # names the file in tracking/ with the further defaults
