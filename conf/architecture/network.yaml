# The function works while all the stages of one path do. Give either paths or arcs.
# The values below are defaults: a study's own win over them.
# The settings of the stages, such as beta and vote, are in ../defaults.yaml.
kind: network
paths: null                     # lists of stages, such as [[a, b], [c]]
arcs: null                      # [from, to, stage], leading from the node S to the node T
