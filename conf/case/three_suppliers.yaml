# Pressure vessel of ISA-TR84.00.02; each of three types at most once; SIL 3
defaults:
  - /catalog: three_suppliers
  - /architecture: each_type_once
  - /target: sil3
  - _self_

name: three_suppliers
