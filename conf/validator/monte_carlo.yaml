kind: monte_carlo
