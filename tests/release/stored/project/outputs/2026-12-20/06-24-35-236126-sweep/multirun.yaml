hydra:
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}-sweep
    subdir: ${hydra.job.num}
  launcher:
    _target_: hydra._internal.core_plugins.basic_launcher.BasicLauncher
  sweeper:
    _target_: hydra._internal.core_plugins.basic_sweeper.BasicSweeper
    max_batch_size: null
    params: null
  help:
    app_name: ${hydra.job.name}
    header: '${hydra.help.app_name} is powered by Hydra.

      '
    footer: 'Powered by Hydra (https://hydra.cc)

      Use --hydra-help to view Hydra specific help

      '
    template: '${hydra.help.header}

      == Configuration groups ==

      Compose your configuration from those groups (group=option)


      $APP_CONFIG_GROUPS


      == Config ==

      Override anything in the config (foo.bar=value)


      $CONFIG


      ${hydra.help.footer}

      '
  hydra_help:
    template: 'Hydra (${hydra.runtime.version})

      See https://hydra.cc for more info.


      == Flags ==

      $FLAGS_HELP


      == Configuration groups ==

      Compose your configuration from those groups (For example, append hydra/job_logging=disabled
      to command line)


      $HYDRA_CONFIG_GROUPS


      Use ''--cfg hydra'' to Show the Hydra config.

      '
    hydra_help: ???
  hydra_logging:
    version: 1
    root: null
    disable_existing_loggers: false
  job_logging:
    version: 1
    root: null
    disable_existing_loggers: false
  env: {}
  mode: MULTIRUN
  searchpath: []
  callbacks:
    sweep:
      _target_: sispipe.cli.sweep.SweepCallback
  output_subdir: null
  overrides:
    hydra:
    - hydra.mode=MULTIRUN
    task:
    - case=pressure_vessel
    - target=sil2
    - optimizer=exact,ga
    - ++report=false
  job:
    name: sispipe
    chdir: false
    override_dirname: ++report=false,case=pressure_vessel,optimizer=exact,ga,target=sil2
    id: ???
    num: ???
    config_name: config
    env_set: {}
    env_copy: []
    config:
      override_dirname:
        kv_sep: '='
        item_sep: ','
        exclude_keys: []
  runtime:
    version: 1.3.8
    version_base: '1.3'
    cwd: /PROJECT
    config_sources:
    - path: hydra.conf
      schema: pkg
      provider: hydra
    - path: /RELEASE/conf
      schema: file
      provider: main
    - path: ''
      schema: structured
      provider: schema
    output_dir: ???
    choices:
      tracking: null
      validator: null
      optimizer: null
      target: sil2
      model: null
      architecture: null
      catalog: null
      case: pressure_vessel
      target@case.target: sil4
      architecture@case.architecture: multi_supplier
      catalog@case.catalog: pressure_vessel
      hydra/env: default
      hydra/callbacks: null
      hydra/job_logging: none
      hydra/hydra_logging: none
      hydra/hydra_help: default
      hydra/help: default
      hydra/sweeper: basic
      hydra/launcher: basic
      hydra/output: default
  verbose: false
case:
  catalog:
    components:
    - stage: sensors
      name: S1
      cost: 21
      reliability: 0.961
    - stage: sensors
      name: S2
      cost: 15
      reliability: 0.93
    - stage: sensors
      name: S3
      cost: 20
      reliability: 0.97
    - stage: sensors
      name: S4
      cost: 25
      reliability: 0.981
    - stage: sensors
      name: S5
      cost: 45
      reliability: 0.99
    - stage: sensors
      name: S6
      cost: 30
      reliability: 0.9775
    - stage: logic
      name: L1
      cost: 14
      reliability: 0.91
    - stage: logic
      name: L2
      cost: 21
      reliability: 0.95
    - stage: logic
      name: L3
      cost: 12
      reliability: 0.93
    - stage: logic
      name: L4
      cost: 22
      reliability: 0.96
    - stage: logic
      name: L5
      cost: 26
      reliability: 0.99
    - stage: logic
      name: L6
      cost: 22
      reliability: 0.97
    - stage: actuators
      name: A1
      cost: 25
      reliability: 0.9
    - stage: actuators
      name: A2
      cost: 35
      reliability: 0.94
    - stage: actuators
      name: A3
      cost: 41
      reliability: 0.96
    - stage: actuators
      name: A4
      cost: 27
      reliability: 0.98
    - stage: actuators
      name: A5
      cost: 28
      reliability: 0.97
    - stage: actuators
      name: A6
      cost: 31
      reliability: 0.99
  architecture:
    mix: true
    max_per_type: null
    max_units: 6
  target:
    sil: 4
  name: pressure_vessel
target:
  sil: 2
report: false
