# A stage holds each type at most once.
mix: true                       # a stage may hold different types
max_per_type: 1                 # the most units of one type
