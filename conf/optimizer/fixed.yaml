# No search: the study's `design` is verified.
# alternatives and time_limit_seconds are in ../defaults.yaml.
kind: fixed
