format: 1
name: Belief network of a drilling unit
reference: Kasaeyan (2015), chapter 6 and appendix 3
note: The weights under blowout_preventer and drilling_system are in the reverse of their printed order, as the published results require.

belief_network:
  events: tables/network-priors.csv  # Tables 6.4 and 6.5
  nodes:
    drilling_failure:
      given: {natural_hazards: 0.2, operational_failure: 0.35, human_error: 0.45}
    natural_hazards:
      given: {wind_and_current: 0.082, hole_instability: 0.368, kick: 0.26, punch_through: 0.091,
              ground_movement: 0.199}
    operational_failure:
      given: {drilling_system: 0.17, power: 0.15, rig_control: 0.14, jacking: 0.11,
              water_handling: 0.11, emergency_shutdown: 0.11, fuel: 0.1, air_and_hydraulics: 0.11}
    human_error:
      given: {policies: 1/3, supervision: 1/3, competence: 1/3}
    drilling_system:
      given: {high_pressure_mud: 0.34, mud_treatment: 0.17, drilling_equipment: 0.271, blowout_preventer: 0.22}
    high_pressure_mud:
      given: {mud_pump_1: 0.2, mud_pump_2: 0.23, bulk_handling: 0.17, high_pressure_route: 0.19,
              mud_treatment: 0.21}
    mud_treatment:
      given: {shale_shaker: 0.19, desander: 0.23, desilter: 0.15, degasser: 0.43}
    drilling_equipment:
      given: {drawworks: 0.136, rotary_table: 0.33, top_drive: 0.25, pipe_handling: 0.183,
              drilling_control: 0.102}
    blowout_preventer:
      given: {bop_stack: 0.25, bop_control: 0.35, bop_leak: 0.4}
  cases:
    route risky: {high_pressure_route: risky}  # Table 6.6
    control risky: {drilling_control: risky}  # Table 6.7
    stack risky: {bop_stack: risky}  # Table 6.8
    preventer risky: {blowout_preventer: risky}  # reasons back to the causes
