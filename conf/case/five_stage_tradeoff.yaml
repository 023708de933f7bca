# The same five stages; lowest cost x PFD, and the front of cost against PFD
defaults:
  - /catalog: five_stage
  - /architecture: single_supplier
  - _self_

name: five_stage_tradeoff
architecture:
  resources:
    cost: c * (n + exp(n / 4))
    volume: p * n ** 2
    weight: w * n * exp(n / 4)
target:
  objective: cost_times_pfd
  budgets: {volume: 110, weight: 200}
  pareto: [pfd, cost]
