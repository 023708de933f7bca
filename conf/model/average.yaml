# The PFD averaged over time, with proof tests, diagnostics and repairs.
# The values below are defaults: a study's own win over them. mission_hours and rates are in ../defaults.yaml.
kind: average
discount_rate: 0                # per year, for the lifecycle cost
trip_cost: 0                    # of one spurious trip
