kind: average
