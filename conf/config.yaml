# The primary config: the groups, and Hydra's own settings. The defaults of the study's keys are in defaults.yaml and in
# the file of each kind, such as optimizer/ga.yaml. `sispipe --cfg job` shows the values in use.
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
  output_subdir: null               # a run's folder has its own config.yaml
  job:
    name: sispipe
    chdir: false
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}-sweep
    subdir: ${hydra.job.num}
