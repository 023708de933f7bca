kind: ga_elitist
