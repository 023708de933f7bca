# The simplified equations of IEC 61508-6, Annex B.
# The values below are defaults: a study's own win over them. mission_hours and rates are in ../defaults.yaml.
kind: iec61508
discount_rate: 0                # per year, for the lifecycle cost
trip_cost: 0                    # of one spurious trip
