# All units of a stage are of one type.
mix: false
max_per_type: null
