format: 1
name: Opening a pressurised system, with consequence barriers and confidence levels
note: Every figure is illustrative.

bora:
  events:
    wrong_isolation: {name: Isolation is incomplete, probability: 0.005, low: 0.001, high: 0.02, confidence: unconfident}
    not_verified: {name: Zero pressure is not verified, probability: 0.05, low: 0.01, high: 0.2, confidence: neutral}
    gauge_wrong: {name: The gauge reads zero under pressure, probability: 0.01, low: 0.005, high: 0.02, confidence: confident}
    no_detection: {name: Gas is not detected, probability: 0.03}
    valve_open: {name: A shutdown valve stays open, probability: 0.02}
    still_powered: {name: Ignition sources stay powered, probability: 0.01}
  gates:
    verify_pressure: {or: [not_verified, gauge_wrong]}
    reduce_release: {or: [no_detection, valve_open]}
    prevent_ignition: {or: [no_detection, still_powered]}
  scenarios:
    opening:
      initiating_event: wrong_isolation
      jobs_per_year: 40
      barriers: [verify_pressure]
      consequence_barriers: [reduce_release, prevent_ignition]
  rifs:
    wrong_isolation: {ratings: {drawings: 5, competence: 4, time_pressure: 3}}
    not_verified: {ratings: {work_practice: 5, time_pressure: 4}}
  sources:
    experts:
      scores: {drawings: D, competence: B, time_pressure: C to D, work_practice: C}
  confidence: {optimism: 0.3}
