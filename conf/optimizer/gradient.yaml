# SLSQP, for continuous reliabilities. Unit counts are relaxed, rounded and then improved.
# The values below are defaults: a study's own win over them.
# alternatives and time_limit_seconds are in ../defaults.yaml.
kind: gradient
starts: 8                       # starting points
