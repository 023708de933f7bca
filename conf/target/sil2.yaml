# At least SIL 2. The study's other limits stay; their defaults are in ../defaults.yaml.
sil: 2                          # PFDavg below 1e-2, or in high demand PFH below 1e-6 per hour
