# Give architecture.paths or architecture.arcs with it.
kind: network
