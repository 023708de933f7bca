"""A plant's safety functions from the engineer's spreadsheet, in which a row is one device or one function."""
