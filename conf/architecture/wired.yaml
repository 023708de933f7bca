# The optimizer also chooses the links between the units of neighbouring stages.
# The values below are defaults: a study's own win over them.
# The settings of the stages, such as beta and vote, are in ../defaults.yaml.
kind: wired
link_cost: 0                    # the price of one link
