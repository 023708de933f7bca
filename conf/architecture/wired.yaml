# The optimizer also chooses the links between neighbouring stages, at architecture.link_cost each.
kind: wired
