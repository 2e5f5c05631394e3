format: 1
name: Fuzzy FMECA of a drilling unit
reference: Kasaeyan (2015), chapter 4

panels:
  drilling unit:  # Table 4.6
    experts:
      E1: {position: engineer, education: bachelor, service: 25}  # the source gives 20 to 30 years
      E2: {position: engineer, education: master, service: 31}  # over 30
      E3: {position: junior academic, education: master, service: 15}  # 10 to 19

weights:
  operational events:  # Table 4.11. The roll-up takes these weights as the source rounds them.
    matrix: tables/operational-comparisons.csv

fmeca:
  panel: drilling unit
  opinions: tables/fmeca-opinions.csv
  hierarchy:
    drilling_failure:
      given: {natural_hazards: 0.2, operational_failure: 0.35, human_error: 0.45}
    natural_hazards:
      given: {wind_and_current: 0.08, hole_instability: 0.37, kick: 0.26, punch_through: 0.09,
              ground_movement: 0.2}
    operational_failure:
      given: {drilling_system: 0.17, power: 0.15, rig_control: 0.14, jacking: 0.11,
              water_handling: 0.11, emergency_shutdown: 0.11, fuel: 0.1, air_and_hydraulics: 0.11}
    human_error:
      given: {policies: 0.33, supervision: 0.33, competence: 0.33}
