kind: ga_classic
