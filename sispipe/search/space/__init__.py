"""The design space: what is decided, and how the figures of those decisions combine. Nothing here reads a target."""
