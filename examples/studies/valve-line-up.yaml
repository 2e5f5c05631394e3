format: 1
name: Valve in the wrong position after flowline inspection
reference: Zhen, Vinnem, Peng and Huang (2018), Quantitative risk modelling of maintenance work on major offshore process equipment
note: Gives 0.0283 leaks a year at industry average and 0.0447 with the published scores and weights (Table 12).

bora:
  scale: anchored
  events: ../../barrierwatch/example/studies/valve-events.csv  # Table 9
  gates:
    self_check: {or: [no_self_check, self_check_skipped, self_check_misses]}
    second_check: {or: [no_second_check, second_check_skipped, second_check_misses]}
  scenarios:
    valve_line_up: {initiating_event: wrong_position, jobs_per_year: 28, barriers: [self_check, second_check]}
  rifs:
    wrong_position:
      given: {complexity: 0.0714, accessibility: 0.0712, hmi: 0.0711, time_pressure: 0.3603, competence: 0.3552, work_permit: 0.0708}
    self_check_skipped:
      given: {work_practice: 0.3857, time_pressure: 0.3831, work_permit: 0.2312}
    self_check_misses:
      given: {hmi: 0.0643, accessibility: 0.0645, time_pressure: 0.3363, competence: 0.3362, procedures: 0.0657, work_permit: 0.1130}
      normalise: false  # these sum to 0.98 as published, and the published result uses them so
    second_check_skipped:
      given: {work_practice: 0.3844, time_pressure: 0.3843, work_permit: 0.2313}
    second_check_misses:
      given: {hmi: 0.0666, accessibility: 0.0673, time_pressure: 0.3363, competence: 0.3337, procedures: 0.0658, work_permit: 0.1303}
  sources:
    experts:
      event_scores:  # a number is Q itself
        wrong_position: {complexity: 1.2041, accessibility: 1.1717, hmi: 1.6534, time_pressure: 1.6031, competence: 1.1592, work_permit: 1.1780}
        self_check_skipped: {work_practice: 1.6135, time_pressure: 1.6203, work_permit: 1.2241}
        self_check_misses: {hmi: 1.3018, accessibility: 1.0794, time_pressure: 1.3057, competence: 1.1019, procedures: 1.0924, work_permit: 1.0835}
        second_check_skipped: {work_practice: 2.3930, time_pressure: 2.2678, work_permit: 1.3575}
        second_check_misses: {hmi: 2.0262, accessibility: 1.4321, time_pressure: 2.3296, competence: 1.0035, procedures: 1.0129, work_permit: 1.0503}
