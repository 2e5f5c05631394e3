# A small plant for the example logs. All figures are illustrative.
format: 1
installation: bravo
name: Bravo
note: Figures are illustrative.
timezone: Europe/Oslo

elements:
  GD-11: {probability: 0.02, name: Gas detector}
  GD-12: {probability: 0.02, name: Gas detector}
  GD-21: {probability: 0.02, name: Gas detector}
  FP-1: {probability: 0.03, name: Fire pump}
  FP-2: {probability: 0.03, name: Fire pump}
  DV-1: {probability: 0.01, name: Deluge valve}
  IGN-W: {probability: 0.02}
  IGN-P: {probability: 0.02}

gates:
  wellhead_detection: {and: [GD-11, GD-12]}
  fire_water: {and: [FP-1, FP-2]}
  wellhead_unprotected: {or: [wellhead_detection, fire_water, DV-1]}
  process_unprotected: {or: [GD-21, fire_water]}
  wellhead_fire: {and: [IGN-W, wellhead_unprotected]}
  process_fire: {and: [IGN-P, process_unprotected]}

areas:
  wellhead:
    name: Wellhead
    adjacent: [process]
    leak_frequency: 0.04
    functions: {detection: wellhead_detection}
    ignition_source: IGN-W
    major_accident: wellhead_fire
  process:
    name: Process
    leak_frequency: 0.06
    functions: {detection: GD-21}
    ignition_source: IGN-P
    major_accident: process_fire

nodes:
  crew: {r: 2, parents: {competence: 0.6, time_pressure: 0.4}}

activities:
  hot_work: {name: Hot work, effects: [{ignition: 0.03, condition: crew}]}
  opening: {name: Opening a hydrocarbon system, effects: [{leak: 0.0001, hours: 6, condition: crew}]}
  scaffolding: {name: Scaffolding, effects: []}

conflicts:
  hot-work-near-open-system: {between: [hot_work, opening], reach: adjacent, level: stop}
  hot-work-without-detection: {between: [hot_work, {unavailable: detection}], level: stop}
  scaffolding-in-wind: {between: [scaffolding, {condition: wind, above: 18}], level: caution}
