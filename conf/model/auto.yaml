# The average model for a register, or if any row gives a certificate's or a supplier's figures, else the mission model.
# The values below are defaults: a study's own win over them. mission_hours and rates are in ../defaults.yaml.
kind: auto
discount_rate: 0                # per year, for the lifecycle cost
trip_cost: 0                    # of one spurious trip
