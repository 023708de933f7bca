"""Speed and quality of sispipe beside its peers. Run with `make bench`."""
