# The same deluge with three suppliers a stage; SIL 2
defaults:
  - /catalog: deluge_suppliers
  - /architecture: multi_supplier
  - /target: sil2
  - _self_

name: deluge_suppliers
