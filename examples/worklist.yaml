# Jobs for `barrierwatch schedule` to place on the example plant, around the work that is already planned there.
format: 1
step_minutes: 30
jobs:
  - &day
    permit: WP-5001
    title: Weld a pipe support
    area: flare
    activity: hot_work_a
    hours: 3
    earliest: 2026-03-04T07:00:00Z
    latest: 2026-03-04T19:00:00Z
  - {<<: *day, permit: WP-5002, title: Isolate and drain a meter run, area: export, activity: hc_preparation, hours: 2}
  - {<<: *day, permit: WP-5003, title: Change the orifice plate, area: export, activity: hc_work, hours: 4,
     after: WP-5002, requested: 2026-03-04T09:00:00Z}
  - {<<: *day, permit: WP-5004, title: Test the gas detectors, area: flare, activity: gas_detector_inhibit, hours: 2}
  - {<<: *day, permit: WP-5005, title: Unload the supply boat, area: power, activity: critical_lift, hours: 1,
     requested: 2026-03-04T10:00:00Z, fixed: true}
