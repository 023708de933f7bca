"""The failure models: from the channels of one stage to its PFD and PFH."""
