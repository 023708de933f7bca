# A stage holds each type at most once.
mix: true
max_per_type: 1
