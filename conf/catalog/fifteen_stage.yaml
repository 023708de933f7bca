# One type for each of 15 stages.
components:
  - {stage: stage1, name: unit1, reliability: 0.9, cost: 5, weight: 8}
  - {stage: stage2, name: unit2, reliability: 0.75, cost: 4, weight: 9}
  - {stage: stage3, name: unit3, reliability: 0.65, cost: 9, weight: 6}
  - {stage: stage4, name: unit4, reliability: 0.8, cost: 7, weight: 7}
  - {stage: stage5, name: unit5, reliability: 0.85, cost: 7, weight: 8}
  - {stage: stage6, name: unit6, reliability: 0.93, cost: 5, weight: 8}
  - {stage: stage7, name: unit7, reliability: 0.78, cost: 6, weight: 9}
  - {stage: stage8, name: unit8, reliability: 0.66, cost: 9, weight: 6}
  - {stage: stage9, name: unit9, reliability: 0.78, cost: 4, weight: 7}
  - {stage: stage10, name: unit10, reliability: 0.91, cost: 5, weight: 8}
  - {stage: stage11, name: unit11, reliability: 0.79, cost: 6, weight: 9}
  - {stage: stage12, name: unit12, reliability: 0.77, cost: 7, weight: 7}
  - {stage: stage13, name: unit13, reliability: 0.67, cost: 9, weight: 6}
  - {stage: stage14, name: unit14, reliability: 0.79, cost: 8, weight: 5}
  - {stage: stage15, name: unit15, reliability: 0.67, cost: 6, weight: 7}
