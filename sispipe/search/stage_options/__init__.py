"""The options of each decision, with their figures. Of a function's target, they know only its `Requirements`."""
