format: 1
name: Mud circulation and blowout preventer
note: The opinions are published. Reading their probabilities as per demand, and the gates, are illustrative.
reference: Opinions from Kasaeyan (2015), Tables 5.3 and 5.4
include: drilling-panel.yaml

fault_tree:
  panel: drilling
  period: per demand
  opinions: drilling-opinions.csv
  gates:
    mud_circulation: {or: [both_mud_pumps, bulk_handling, high_pressure_route, degasser]}
    both_mud_pumps: {and: [mud_pump_1, mud_pump_2]}
    blowout_preventer: {or: [bop_stack, bop_control, bop_leak]}
