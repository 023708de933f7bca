"""The worksheet of a layer-of-protection analysis (LOPA), which gives a study its hazards."""
