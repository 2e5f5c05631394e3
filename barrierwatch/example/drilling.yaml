# The drilling area: a process area that can also have a blowout. Its equipment's figures come from a study.
format: 1

studies:
  drilling: studies/drilling-elements.yaml

use:
  - template: process_area
    area: drilling
    name: Drilling
    system: 11
    leak_frequency: 0.08
    relief_valves: [PSV-1101]
    hvac_fans: [FAN-1101]
    also_major: [blowout]

elements:
  KICK: {name: The release is an influx from the well, probability: 0.2, reference: Illustrative}
  MUD-COLUMN: {name: Mud weight above pore pressure, from_study: {study: drilling, result: kick}}
  MP-1: {name: Mud pump 1, from_study: {study: drilling, result: mud_pump_1}}
  MP-2: {name: Mud pump 2, from_study: {study: drilling, result: mud_pump_2}}
  MUD-BULK: {name: Bulk handling, from_study: {study: drilling, result: bulk_handling}}
  MUD-HP: {name: High-pressure mud route, from_study: {study: drilling, result: high_pressure_route}}
  DEGASSER: {name: Degasser, from_study: {study: drilling, result: degasser}}
  BOP-STACK: {name: Blowout preventer stack, from_study: {study: drilling, result: bop_stack}}
  BOP-CONTROL: {name: Blowout preventer control, from_study: {study: drilling, result: bop_control}}
  BOP-SEALS: {name: Blowout preventer seals, from_study: {study: drilling, result: bop_leak}}

gates:
  mud_pumps: {and: [MP-1, MP-2]}
  mud_circulation: {or: [MUD-COLUMN, mud_pumps, MUD-BULK, MUD-HP, DEGASSER]}
  blowout_preventer: {or: [BOP-STACK, BOP-CONTROL, BOP-SEALS]}
  blowout: {and: [KICK, mud_circulation, blowout_preventer]}

areas:
  drilling:
    functions: {mud_circulation: mud_circulation, blowout_preventer: blowout_preventer}
    outcomes: {blowout: blowout}
    equipment:
      mud_column: MUD-COLUMN
      mud_system: [MP-1, MP-2, MUD-BULK, MUD-HP, DEGASSER]
      bop_control: BOP-CONTROL
    wells:
      W4:
        primary: [MUD-COLUMN, MUD-HP]
        secondary: [BOP-STACK, BOP-CONTROL, BOP-SEALS]
        leak_condition: W4_leak

conditions:
  W4_leak: {name: Well W4 leaks to the surface, default: false}

activities:
  reservoir_drilling:
    name: Drilling in the reservoir
    effects:
      - {leak: 1e-4, hours: 12, condition: performance, uncertainty: {low: 0.3, high: 3}}
      - {degrades: mud_column, probability: 0.1, condition: performance}
    reference: Illustrative
  bop_test:
    name: Testing the blowout preventer
    effects: [{degrades: bop_control}]
    reference: Illustrative

conflicts:
  drilling-without-well-barrier:
    between: [reservoir_drilling, {unavailable: [mud_circulation, blowout_preventer]}]
    level: stop
    why: A well needs two barriers.
    advice: Stop drilling, secure the well, and restore the barrier.
  drilling-during-preventer-test:
    between: [reservoir_drilling, bop_test]
    level: stop
  hot-work-while-drilling:
    between: [[hot_work_a, blasting], reservoir_drilling]
    level: stop
    why: Gas comes up with the mud.
  drilling-without-protection:
    between: [reservoir_drilling, {unavailable: [gas_detection, ventilation, deluge]}]
    level: caution
    why: Gas comes up with the mud.
  drilling-in-a-storm:
    between: [reservoir_drilling, {condition: wind, above: 25}]
    level: stop
