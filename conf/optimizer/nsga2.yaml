kind: nsga2
