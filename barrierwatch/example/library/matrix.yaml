# The matrix of permitted operations. It is illustrative: your site's own rules replace it.
# `barrierwatch check PLANT --matrix` prints it, and lists the pairs that nobody has assessed.
format: 1

conditions:
  wind: {name: Wind speed, unit: m/s}
  mode: {name: Operating mode, default: normal, values: [normal, start-up, shutdown, upset]}
  lightning: {name: Lightning nearby, default: false}

general_alarm:
  suspends: [manual_operation, critical_lift, hot_work_a, hot_work_b, digging, blasting, car_traffic, cold_work]

conflicts:
  # Work against work
  hot-work-near-open-system:
    between: [[hot_work_a, blasting], &opening [hc_preparation, hc_work, hc_resetting, psv_work, valve_line_up]]
    reach: adjacent
    level: stop
    why: Gas from opened equipment can drift to a flame or a spark.
  ignition-source-at-open-system:
    between: [&sparks [hot_work_b, digging, car_traffic, temporary_equipment], *opening]
    level: caution
    why: A release from the opened equipment could reach this ignition source.
  lift-over-other-work:
    between: [critical_lift, [manual_operation, hot_work_b, digging, car_traffic]]
    level: caution
    why: Nobody should work under the load.
  hot-work-at-manual-operation:
    between: [[hot_work_a, blasting], [manual_operation, critical_lift]]
    level: stop
    why: The other job can release hydrocarbons in the same area.
  start-during-relief-valve-work:
    between: [&starting [de_isolation, hc_resetting, valve_line_up], psv_work]
    level: stop
    why: Equipment whose safety valve is off has an open end and no protection against overpressure.
    advice: Start nothing in this area until the safety valve is seen to be back in place and its permit is closed.
  de-isolation-at-open-system:
    between: [de_isolation, [hc_preparation, hc_work]]
    level: stop
    why: The equipment being energised may be part of what the other crew has opened.
    advice: Compare the two isolation lists before anything is energised.
  lift-over-open-system:
    between: [critical_lift, *opening]
    level: stop
    why: A dropped load would strike the crew or a single isolation.
  lift-near-scaffolding:
    between: [critical_lift, [scaffolding, critical_lift]]
    level: caution
    why: The load can snag.
  protection-off-on-both-sides:
    between: [[fire_water_inhibit, fire_detector_inhibit], pfp_removal]
    level: stop
    why: With neither active nor passive protection, any fire escalates.
  shutdown-and-blowdown-both-locked:
    between: [esv_locking, bdv_locking]
    level: stop
    why: The section could be neither shut in nor emptied.
  several-barriers-down:
    between:
      - &impairing [gas_detector_inhibit, fire_detector_inhibit, fire_water_inhibit, esv_locking, bdv_locking,
                    pfp_removal, hvac_work]
      - *impairing
    level: caution
    why: Each was approved on the assumption that the area's other barriers stand.

  # Work against an impaired barrier
  hot-work-without-gas-detection:
    between: [[hot_work_a, hot_work_b, blasting], {unavailable: gas_detection}]
    level: stop
    why: Nobody would be told to put the flame out.
  hot-work-with-degraded-gas-detection:
    between: [hot_work_a, {degraded: gas_detection}]
    level: caution
    advice: Place portable gas detectors at the work site, or wait until detection is restored.
  hot-work-without-fire-protection:
    between: [[hot_work_a, blasting], {unavailable: [fire_detection, deluge, passive_protection]}]
    level: stop
    why: A fire started by this work could escalate.
  hot-work-without-ventilation:
    between: [[hot_work_a, hot_work_b, blasting], {unavailable: ventilation}]
    level: stop
    why: A small leak would build a large cloud.
  ignition-source-without-gas-detection:
    between: [[digging, car_traffic, temporary_equipment, de_isolation], {unavailable: gas_detection}]
    level: caution
  open-system-without-gas-detection:
    between: [*opening, {unavailable: gas_detection}]
    level: stop
    why: A release would go unnoticed.
  open-system-without-deluge:
    between: [*opening, {unavailable: deluge}]
    level: stop
    why: Containment is weakened while a fire could not be cooled.
    advice: Restore the fire water, or close up the equipment.
  open-system-with-weak-protection:
    between:
      - *opening
      - {unavailable: [fire_detection, passive_protection, ventilation, ignition_control, ignition]}
    level: caution
    why: A release would be likelier to ignite or to escalate.
  leak-risk-without-shutdown:
    between: [[hc_preparation, hc_resetting, valve_line_up, critical_lift], {unavailable: [isolation, blowdown]}]
    level: stop
    why: A release could not be cut off.
  handling-without-protection:
    between: [[manual_operation, critical_lift], {unavailable: [gas_detection, deluge]}]
    level: caution
  hot-work-without-shutdown:
    between: [[hot_work_a, blasting], {unavailable: [isolation, blowdown]}]
    level: caution
    why: A fire could not be starved.
  start-without-pressure-relief:
    between: [*starting, {unavailable: pressure_relief}]
    level: stop
    why: A safety valve in this area is out, and what is being started may be what it protects.
    advice: Do not start. Find which equipment the valve protects, and see it refitted first.

  # Work against weather and mode
  lift-in-high-wind:
    between: [critical_lift, {condition: wind, above: 15}]
    level: stop
  hot-work-in-high-wind:
    between: [hot_work_a, {condition: wind, above: 18}]
    level: caution
    why: Sparks carry, and the habitat may not hold.
  open-system-in-still-air:
    between: [[hc_preparation, hc_resetting], {condition: wind, below: 1}]
    level: caution
    why: A release would not disperse.
  work-in-lightning:
    between: [[critical_lift, blasting, hc_preparation, hc_resetting, manual_operation], {condition: lightning}]
    level: stop
  hot-work-in-unsteady-plant:
    between: [[hot_work_a, blasting, critical_lift], {condition: mode, is: [start-up, upset]}]
    level: stop
    why: Leaks are likeliest while pressures and temperatures change.
  inhibit-in-unsteady-plant:
    between:
      - &inhibiting [gas_detector_inhibit, fire_detector_inhibit, fire_water_inhibit, esv_locking, bdv_locking]
      - {condition: mode, is: [start-up, upset]}
    level: caution

  # Assessed and allowed. Where a rule above names the same pair, that rule holds.
  ignition-sources-together:
    between:
      - &igniting [hot_work_a, hot_work_b, digging, blasting, car_traffic, temporary_equipment, de_isolation]
      - *igniting
    level: allowed
    why: None of them releases hydrocarbons. Their sum shows in the area's risk.
  hydrocarbon-work-together:
    between: [&releasing [manual_operation, hc_preparation, hc_work, hc_resetting, psv_work, valve_line_up], *releasing]
    level: allowed
    why: The isolation plans keep them apart.
  minor-ignition-sources-at-closed-system:
    between: [[hot_work_b, digging, car_traffic, temporary_equipment, de_isolation], [manual_operation, critical_lift]]
    level: allowed
    why: Any release is small and attended.
  de-isolation-as-part-of-resetting:
    between: [de_isolation, [hc_resetting, valve_line_up]]
    level: allowed
  impairment-beside-other-work:
    between:
      - *impairing
      - &working [manual_operation, hc_preparation, hc_work, hc_resetting, psv_work, valve_line_up, critical_lift,
                  hot_work_a, hot_work_b, digging, blasting, car_traffic, temporary_equipment, de_isolation,
                  scaffolding, cold_work]
    level: allowed
    why: The rules on impaired barriers judge these by the function that is lost, whatever took it out.
  passive-work-beside-other-work:
    between: [[scaffolding, cold_work], *working]
    level: allowed
    why: What scaffolding does to ventilation and deluge shows in the area's risk.
  other-work-with-a-barrier-impaired:
    between:
      - *working
      - &functions
        unavailable: [gas_detection, fire_detection, isolation, blowdown, pressure_relief, ventilation,
                      ignition_control, ignition, deluge, passive_protection]
    level: allowed
    why: The work does not lean on that barrier more than the running plant does. The loss shows in the area's risk.
  impairment-with-a-barrier-impaired:
    between: [*impairing, *functions]
    level: allowed
    why: Such work is often the repair. The loss shows in the area's risk.
  other-work-in-wind: {between: [*working, {condition: wind, above: 15}], level: allowed}
  impairment-in-wind: {between: [*impairing, {condition: wind, above: 15}], level: allowed}
  other-work-in-any-mode: {between: [*working, &modes {condition: mode, is: [start-up, shutdown, upset]}], level: allowed}
  impairment-in-any-mode: {between: [*impairing, *modes], level: allowed}
  other-work-in-lightning: {between: [*working, {condition: lightning}], level: allowed}
  impairment-in-lightning: {between: [*impairing, {condition: lightning}], level: allowed}
