"""Which failures defeat the function: blocks in series, each a stage, a subsystem, a network or a wiring."""
