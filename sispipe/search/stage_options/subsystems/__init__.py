"""The options of a voted subsystem: combinations of its members' options, of which only the useful are evaluated."""
