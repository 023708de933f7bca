# At least SIL 1. The study's other limits stay; their defaults are in ../defaults.yaml.
sil: 1                          # PFDavg below 1e-1, or in high demand PFH below 1e-5 per hour
