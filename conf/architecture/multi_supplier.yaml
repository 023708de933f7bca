# A stage may hold any mix of types.
mix: true                       # a stage may hold different types
max_per_type: null              # and any number of each
