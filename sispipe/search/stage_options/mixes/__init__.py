"""The mixes of a stage with too many to list, as boxes that are bounded as a whole and split on demand."""
