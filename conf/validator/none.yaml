# The design is not checked.
kind: none
