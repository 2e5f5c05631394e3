format: 1
name: Five experts score the RIFs of one event
reference: Zhen, Vinnem, Peng and Huang (2018), Tables 6, 7, 10 and 12, and Eq. 14

panels:
  flowline:
    profile_scale: zhen-2018
    index_weights:
      given: {position: 0.5724, education: 0.1192, service: 0.2451, age: 0.0633}
    experts:
      E1: {position: senior academic, education: PhD, service: 28, age: 56}
      E2: {position: junior academic, education: PhD, service: 15, age: 45}
      E3: {position: engineer, education: master, service: 19, age: 43}
      E4: {position: engineer, education: bachelor, service: 11, age: 33}
      E5: {position: worker, education: HND, service: 30, age: 48}

weights:
  technical system:
    method: column-mean
    judgements:
      complexity: {accessibility: 1.0098, hmi: 0.9971}
      accessibility: {hmi: 1.0073}

bora:
  scale: anchored
  events:
    wrong_position: {name: Valve left in the wrong position, probability: 0.003, low: 0.001, high: 0.009}
  rifs:
    wrong_position:
      given: {technical: 0.2137, time_pressure: 0.3603, competence: 0.3552, work_permit: 0.0708}
      groups: {technical: technical system}
  sources:
    experts: {panel: flowline, pooling: fuzzy, scores: tables/fuzzy-scores.csv}
