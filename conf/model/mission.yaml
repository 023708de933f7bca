# The probability of failure at the end of one mission, without tests or repairs.
# mission_hours and rates are in ../defaults.yaml.
kind: mission
