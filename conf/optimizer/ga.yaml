kind: ga
