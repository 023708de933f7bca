# Five stages; highest reliability under nonlinear volume, cost and weight budgets
defaults:
  - /catalog: five_stage
  - /architecture: single_supplier
  - _self_

name: five_stage
architecture:
  resources:
    cost: c * (n + exp(n / 4))
    volume: p * n ** 2
    weight: w * n * exp(n / 4)
target:
  objective: reliability
  budgets: {volume: 110, cost: 175, weight: 200}
