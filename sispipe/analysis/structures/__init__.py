"""The structures: from the stages to the function. `structure.py` has their interface."""
