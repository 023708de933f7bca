# At least SIL 4. The study's other limits stay; their defaults are in ../defaults.yaml.
sil: 4                          # PFDavg below 1e-4, or in high demand PFH below 1e-8 per hour
