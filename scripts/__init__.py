"""Tools for those who work on sispipe. They are not installed with it."""
