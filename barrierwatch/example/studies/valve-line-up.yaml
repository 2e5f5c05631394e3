format: 1
name: Valve line-up after maintenance
note: The industry averages are published. Weights, scores and findings are illustrative.
reference: Scenario and averages from Zhen, Vinnem, Peng and Huang (2018), Tables 5 and 9
include: workshop.yaml

weights:
  skipping a check:
    ratings: {work_practice: 5, time_pressure: 5, work_permit: 3}
  missing a valve:
    ratings: {time_pressure: 5, competence: 5, work_permit: 2, procedures: 1, hmi: 1, accessibility: 1}

bora:
  scale: anchored
  events: valve-events.csv
  gates:
    self_check: {or: [no_self_check, self_check_skipped, self_check_misses]}
    second_check: {or: [no_second_check, second_check_skipped, second_check_misses]}
  scenarios:
    valve_line_up:
      name: Leak from a valve in the wrong position
      initiating_event: wrong_position
      jobs_per_year: 28
      barriers: [self_check, second_check]
  rifs:
    wrong_position:
      ratings: {time_pressure: 5, competence: 5, complexity: 1, accessibility: 1, hmi: 1, work_permit: 1}
    self_check_skipped: skipping a check
    self_check_misses: missing a valve
    second_check_skipped: skipping a check
    second_check_misses: missing a valve
  sources:
    survey:
      scores: {time_pressure: D, work_practice: C, competence: C, procedures: C}
    audit:
      findings: valve-audit.csv
      coverage: {wrong_position: 0.5, self_check_misses: 0.3}
    experts:
      panel: workshop
      weight: 2
      scores:
        time_pressure: [D, C to D, C]
        competence: [B, C, B to C]
        complexity: [D, D, C]
        accessibility: [C, D, abstain]
        hmi: [C, C, D]
        work_permit: [B, C, C]
        work_practice: [C, C, D]
        procedures: [C, D, C]
    investigations:
      weight: 0.5
      scores: {work_practice: D, procedures: D}
  confidence: {level: neutral}
