"""From the cells of one row to a device. Any table with the catalog's columns is read by this."""
