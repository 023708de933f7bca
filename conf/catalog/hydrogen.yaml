# Failure rates per hour from the OREDA handbook (2002).
components:
  - {stage: detectors, name: detector, cost: 300, failure_rate_low: 7.99733e-8, failure_rate_medium: 3.70347e-7, failure_rate_high: 8.22396e-7}
  - {stage: logic, name: controller, cost: 100, failure_rate_low: 3.84986e-7, failure_rate_medium: 8.06066e-6, failure_rate_high: 2.62371e-5}
  - {stage: valves, name: valve, cost: 100, failure_rate_low: 0, failure_rate_medium: 1.1628e-6, failure_rate_high: 5.6028e-6}
