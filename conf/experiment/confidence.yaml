# @package _global_
# The cheapest cure for in_service against the confidence that is asked of the plant's own experience
defaults:
  - override /case: in_service

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model.confidence: 0.5, 0.7, 0.9, 0.95, 0.99
