# The same vessel with better devices; SIL 4
defaults:
  - /catalog: three_suppliers_improved
  - /architecture: each_type_once
  - /target: sil4
  - _self_

name: three_suppliers_improved
