# A complete search, which proves its optimum. It has nothing to tune.
# alternatives and time_limit_seconds are in ../defaults.yaml.
kind: exact
