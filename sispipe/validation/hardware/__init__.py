"""The design as the validators see it, read from the catalog's rows: channels, shocks and test times."""
