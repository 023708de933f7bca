# The life-support system of a space capsule. Units 1, 2 and 4 exist twice, so each copy has half the published k.
components:
  - {stage: unit1a, name: unit1, reliability_min: 0.5, reliability_max: 1, k: 12.5}
  - {stage: unit2a, name: unit2, reliability_min: 0.5, reliability_max: 1, k: 12.5}
  - {stage: unit3, name: unit3, reliability_min: 0.5, reliability_max: 1, k: 50}
  - {stage: unit4a, name: unit4, reliability_min: 0.5, reliability_max: 1, k: 18.75}
