"""From a table of devices to components by stage."""
