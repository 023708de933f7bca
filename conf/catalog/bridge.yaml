# Five units whose reliabilities are to be chosen.
components:
  - {stage: unit1, name: unit1, reliability_min: 0, reliability_max: 1}
  - {stage: unit2, name: unit2, reliability_min: 0, reliability_max: 1}
  - {stage: unit3, name: unit3, reliability_min: 0, reliability_max: 1}
  - {stage: unit4, name: unit4, reliability_min: 0, reliability_max: 1}
  - {stage: unit5, name: unit5, reliability_min: 0, reliability_max: 1}
