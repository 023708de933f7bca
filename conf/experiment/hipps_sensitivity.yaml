# @package _global_
# The best design of hipps against beta and the proof-test interval
defaults:
  - override /case: hipps

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      architecture.beta: 0.01, 0.02, 0.05, 0.1      # of the transmitters and the valves; the logic keeps its own
      architecture.proof_test_hours: 6 months, 1 year, 2 years
