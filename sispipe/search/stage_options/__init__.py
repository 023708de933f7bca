"""The options of each block, with their figures. Of a function's target, they know only its `Requirements`."""
