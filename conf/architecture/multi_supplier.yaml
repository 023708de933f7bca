# A stage may hold any mix of types.
mix: true
max_per_type: null
