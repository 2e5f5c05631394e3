format: 1
name: Fuzzy fault tree of a drilling unit
reference: Kasaeyan (2015), chapter 5
note: Every gate is taken as OR, since each published cut set is a single event. That gives no credit for the second mud pump.
include: ../../barrierwatch/example/studies/drilling-panel.yaml

fault_tree:
  panel: drilling
  period: over a period that the source does not state
  opinions: ../../barrierwatch/example/studies/drilling-opinions.csv  # Tables 5.3 and 5.4
  tops: [drilling_failure, drilling_system]
  gates:
    drilling_failure:
      or: [natural_hazards, operational_failure, human_error]
    natural_hazards:
      or: [wind_and_current, hole_instability, kick, punch_through, ground_movement]
    operational_failure:
      or: [drilling_system, power, rig_control, jacking,
           water_handling, emergency_shutdown, fuel, air_and_hydraulics]
    human_error:
      or: [policies, supervision, competence]
    drilling_system:
      or: [high_pressure_mud, mud_treatment, drilling_equipment, blowout_preventer]
    high_pressure_mud:
      or: [mud_pump_1, mud_pump_2, bulk_handling, high_pressure_route]
    mud_treatment:
      or: [shale_shaker, desander, desilter, degasser]
    drilling_equipment:
      or: [drawworks, rotary_table, top_drive, pipe_handling, drilling_control]
    blowout_preventer:
      or: [bop_stack, bop_control, bop_leak]
