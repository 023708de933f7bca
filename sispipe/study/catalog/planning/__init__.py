"""Which columns of a table count, and as what."""
