# All units of a stage are of one type.
mix: false                      # a stage holds one type
max_per_type: null              # and any number of it
