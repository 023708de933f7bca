# At least SIL 3. The study's other limits stay; their defaults are in ../defaults.yaml.
sil: 3                          # PFDavg below 1e-3, or in high demand PFH below 1e-7 per hour
