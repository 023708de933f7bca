# p, c and w are the coefficients of the volume, cost and weight formulas.
components:
  - {stage: stage1, name: unit1, reliability: 0.8, p: 1, c: 7, w: 7}
  - {stage: stage2, name: unit2, reliability: 0.85, p: 2, c: 7, w: 8}
  - {stage: stage3, name: unit3, reliability: 0.9, p: 3, c: 5, w: 8}
  - {stage: stage4, name: unit4, reliability: 0.65, p: 4, c: 9, w: 6}
  - {stage: stage5, name: unit5, reliability: 0.75, p: 2, c: 4, w: 9}
