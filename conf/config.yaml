# Hydra composes what the case and the command line say. The defaults of every key are in sispipe/study/config/schema.py;
# `sispipe --cfg job` shows them. A case sits under its own key, so whatever the command line picks wins over it.
defaults:
  - case: hydrogen
  - catalog: null
  - architecture: null
  - model: null
  - target: null
  - optimizer: null
  - validator: null
  - tracking: null
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none
  - _self_

hydra:
  output_subdir: null
  job:
    name: sispipe
    chdir: false
  callbacks:
    sweep:
      _target_: sispipe.cli.sweep.SweepCallback
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}-sweep
    subdir: ${hydra.job.num}
