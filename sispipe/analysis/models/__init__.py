"""The failure models: from the channels of one stage to its PFD and PFH. `failure_model.py` has their interface."""
