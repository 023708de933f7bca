"""From checked settings and catalog rows to the parts of the Study."""
