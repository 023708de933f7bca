# Every stage must work.
# The settings of the stages, such as beta and vote, are in ../defaults.yaml.
kind: series
