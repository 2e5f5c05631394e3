# Run by test_rules.py with `promtool test rules`. One sample every 30 s; `stale` is a scrape without the series.
rule_files: [../../deploy/prometheus/rules.yml]
evaluation_interval: 30s
tests:
  - name: a conflict fires in each of its areas with its words, and resolves when it closes
    interval: 30s
    input_series:
      - &valid {series: &valid_series 'barrierwatch_valid_until_timestamp_seconds{instance="w1",installation="alpha"}', values: 90+30x30}
      - &up {series: &up_series 'barrierwatch_monitor_up{instance="w1",installation="alpha"}', values: 1x30}
      - &complete {series: &complete_series 'barrierwatch_items_left_out{instance="w1",installation="alpha",kind="alerts"}', values: 0x30}
      - &active
        series: 'barrierwatch_alert_active{instance="w1",installation="alpha",id="a\"1",rule="hot",level="stop",category="conflict",subjects="WP-1,WP-2"}'
        values: 1x4 stale
      - &area {series: 'barrierwatch_alert_area{instance="w1",installation="alpha",id="a\"1",area="sep"}', values: 1x4 stale}
      - {series: 'barrierwatch_alert_area{instance="w1",installation="alpha",id="a\"1",area="comp"}', values: 1x4 stale}
      - &info
        series: &info_series 'barrierwatch_alert_info{instance="w1",installation="alpha",id="a\"1",message="<b>\"Område Øst\"</b> {{ x }}",advice="Stop."}'
        values: 1x4 stale
    alert_rule_test:
      - eval_time: 2m
        alertname: BarrierwatchAlert
        exp_alerts:
          - &conflict
            exp_labels:
              {installation: alpha, id: a"1, area: sep, rule: hot, level: stop, category: conflict, subjects: "WP-1,WP-2", severity: critical}
            exp_annotations: &words {summary: '<b>"Område Øst"</b> {{ x }}', advice: Stop.}
          - exp_labels:
              {installation: alpha, id: a"1, area: comp, rule: hot, level: stop, category: conflict, subjects: "WP-1,WP-2", severity: critical}
            exp_annotations: *words
      - {eval_time: 2m30s, alertname: BarrierwatchAlert}
      - {eval_time: 10m, alertname: BarrierwatchMonitorDown}
      - {eval_time: 10m, alertname: BarrierwatchAbsent}
      - {eval_time: 10m, alertname: BarrierwatchMonitoredTwice}
      - {eval_time: 10m, alertname: BarrierwatchAlertsLeftOut}

  - name: a dead worker leaves its conflict firing, for hours, beside the watchdog
    interval: 30s
    input_series:
      - {series: *valid_series, values: 90+30x4 stale}
      - {series: *up_series, values: 1x4 stale}
      - {series: *complete_series, values: 0x4 stale}
      - *active
      - *area
      - *info
      - {series: 'up{job="barrierwatch",instance="w1"}', values: 1x4 0x30}
    alert_rule_test:
      - {eval_time: 2m30s, alertname: BarrierwatchMonitorDown}
      - &down
        eval_time: 3m
        alertname: BarrierwatchMonitorDown
        exp_alerts: &watchdog
          - exp_labels: {installation: alpha, severity: critical, category: service}
            exp_annotations:
              summary: alpha is not being monitored. Its risk is unknown and new conflicts go unseen.
              advice: Check permits and barriers without the monitor until it is back. Open alerts stay as they last were.
      - {eval_time: 3h, alertname: BarrierwatchMonitorDown, exp_alerts: *watchdog}
      - {eval_time: 2m30s, alertname: BarrierwatchAlert, exp_alerts: [*conflict]}
      - {eval_time: 3h, alertname: BarrierwatchAlert, exp_alerts: [*conflict]}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertname="BarrierwatchWorkerDown",alertstate="firing"})
        eval_time: 4m
        exp_samples: [{labels: '{alertname="BarrierwatchWorkerDown"}', value: 1}]

  - name: a stalled monitor is down, and what ended meanwhile resolves only when another worker says so
    interval: 30s
    input_series:
      - {series: *valid_series, values: 90+30x4 stale}
      - {series: *up_series, values: 1x4 0x30}
      - {series: *complete_series, values: 0x4 stale}
      - *active
      - *area
      - *info
      - {series: 'barrierwatch_valid_until_timestamp_seconds{instance="w2",installation="alpha"}', values: _x20 690+30x9}
      - {series: 'barrierwatch_monitor_up{instance="w2",installation="alpha"}', values: 0x19 1x9}
      - {series: 'barrierwatch_items_left_out{instance="w2",installation="alpha",kind="alerts"}', values: _x20 0x9}
    alert_rule_test:
      - *down
      - {eval_time: 9m30s, alertname: BarrierwatchAlert, exp_alerts: [*conflict]}
      - {eval_time: 10m, alertname: BarrierwatchAlert}
      - {eval_time: 10m, alertname: BarrierwatchMonitorDown}

  - name: samples that linger with no stale marker do not count as live
    interval: 30s
    input_series:
      - {series: *valid_series, values: "90"}
      - {series: *up_series, values: "1"}
    alert_rule_test:
      - {eval_time: 2m, alertname: BarrierwatchMonitorDown, exp_alerts: *watchdog}

  - name: a retired installation is let go
    interval: 30s
    input_series:
      - {series: *valid_series, values: 90+30x4 stale}
      - {series: *up_series, values: 1x4 stale}
      - *active
      - *area
      - {series: 'barrierwatch:installation_retired{installation="alpha"}', values: _x10 1x10}
    alert_rule_test:
      - *down
      - {eval_time: 5m, alertname: BarrierwatchAlert}
      - {eval_time: 5m, alertname: BarrierwatchMonitorDown}

  - name: one that is retired and still monitored is a warning
    interval: 30s
    input_series:
      - {series: *valid_series, values: 90+30x14 stale}
      - {series: 'barrierwatch:installation_retired{installation="alpha"}', values: 1x20}
    alert_rule_test:
      - eval_time: 6m
        alertname: BarrierwatchRetiredButLive
        exp_alerts:
          - exp_labels: {installation: alpha, severity: warning, category: service}
            exp_annotations:
              summary: alpha is monitored but listed as retired, so it would not be missed.
              advice: Take it out of retired.yml, or stop its service.
      - {eval_time: 9m, alertname: BarrierwatchRetiredButLive}

  - name: an alert pushed out by a flood does not resolve, and the flood is an alert
    interval: 30s
    input_series: [*valid, *up, *active, *area, *info, {series: *complete_series, values: 0x4 7x9 0x9}]
    alert_rule_test:
      - {eval_time: 5m, alertname: BarrierwatchAlert, exp_alerts: [*conflict]}
      - {eval_time: 8m, alertname: BarrierwatchAlert}
      - eval_time: 5m
        alertname: BarrierwatchAlertsLeftOut
        exp_alerts:
          - exp_labels: {installation: alpha, severity: critical, category: service}
            exp_annotations:
              summary: alpha has 7 more open alerts than the metrics can carry.
              advice: Read the full list on the Barrierwatch page. Nothing is sent as resolved until the list fits again.

  - name: shelving and new words leave the alert firing as it is
    interval: 30s
    input_series:
      - *valid
      - *complete
      - *active
      - *area
      - {series: *info_series, values: _x2 1x2}
      - {series: 'barrierwatch_alert_info{instance="w1",installation="alpha",id="a\"1",message="Earlier"}', values: 1 1 stale}
      - {series: 'barrierwatch_alert_shelved{instance="w1",installation="alpha",id="a\"1"}', values: _ 1 1 1 stale}
    alert_rule_test:
      - {eval_time: 1m, alertname: BarrierwatchAlert, exp_alerts: [*conflict]}
      - eval_time: 1m
        alertname: BarrierwatchShelved
        exp_alerts: [exp_labels: {installation: alpha, id: a"1, severity: none}]
      - {eval_time: 2m, alertname: BarrierwatchShelved}
    promql_expr_test:
      - expr: count(ALERTS_FOR_STATE{alertname="BarrierwatchAlert"} == 0)
        eval_time: 2m
        exp_samples: [{labels: "{}", value: 1}]

  - name: a superseded alert fires, and is marked until its leader clears
    interval: 30s
    input_series:
      - *valid
      - *complete
      - *active
      - *area
      - &follower {series: 'barrierwatch_alert_active{instance="w1",installation="alpha",id="b",level="caution"}', values: 1x9 stale}
      - &follower_area {series: 'barrierwatch_alert_area{instance="w1",installation="alpha",id="b",area="sep"}', values: 1x9 stale}
      - {series: &superseded_series 'barrierwatch_alert_superseded{instance="w1",installation="alpha",id="b",by="a\"1"}', values: 1x4 stale}
    alert_rule_test:
      - {eval_time: 0s, alertname: BarrierwatchSuperseded, exp_alerts: &superseded [exp_labels: {installation: alpha, id: b, severity: none}]}
      - {eval_time: 2m, alertname: BarrierwatchSuperseded, exp_alerts: *superseded}
      - {eval_time: 2m30s, alertname: BarrierwatchSuperseded}
    promql_expr_test:
      - {expr: &firing 'count by (id) (ALERTS{alertname="BarrierwatchAlert"})', eval_time: 2m, exp_samples: [{labels: '{id="a\"1"}', value: 1}, &b {labels: '{id="b"}', value: 1}]}
      - {expr: *firing, eval_time: 2m30s, exp_samples: [*b]}

  - name: one in its off-delay stays marked after its leader has cleared, until it clears too
    interval: 30s
    input_series: [*valid, *complete, *active, *area, *follower, *follower_area, {series: *superseded_series, values: 1x9 stale}]
    alert_rule_test:
      - {eval_time: 4m30s, alertname: BarrierwatchSuperseded, exp_alerts: *superseded}
      - {eval_time: 5m, alertname: BarrierwatchSuperseded}
      - {eval_time: 5m, alertname: BarrierwatchAlert}

  - name: a leader that was never scraped hides nothing, nor does its namesake in another installation
    interval: 30s
    input_series:
      - *valid
      - *follower
      - *follower_area
      - {series: *superseded_series, values: 1x9 stale}
      - {series: 'barrierwatch:alert{installation="bravo",id="a\"1"}', values: 1x9}
    alert_rule_test:
      - {eval_time: 0s, alertname: BarrierwatchSuperseded}
      - {eval_time: 2m, alertname: BarrierwatchSuperseded}

  - name: a dead worker releases nothing
    interval: 30s
    input_series:
      - {series: *valid_series, values: 90+30x4 stale}
      - *active
      - *area
      - {series: *superseded_series, values: 1x4 stale}
    alert_rule_test:
      - {eval_time: 2m30s, alertname: BarrierwatchSuperseded, exp_alerts: *superseded}
      - {eval_time: 3h, alertname: BarrierwatchSuperseded, exp_alerts: *superseded}

  - name: a superseded alert pushed out by a flood is released
    interval: 30s
    input_series:
      - *valid
      - *active
      - *area
      - *follower
      - *follower_area
      - {series: *superseded_series, values: 1x9 stale}
      - {series: *complete_series, values: 0x9 7x9}
    alert_rule_test:
      - {eval_time: 4m30s, alertname: BarrierwatchSuperseded, exp_alerts: *superseded}
      - {eval_time: 5m, alertname: BarrierwatchSuperseded}
    promql_expr_test:
      - {expr: *firing, eval_time: 5m, exp_samples: [*b]}

  - name: backfilled history alerts nobody, and having nothing to scrape is an alert
    interval: 30s
    input_series:
      - {series: 'barrierwatch_valid_until_timestamp_seconds{installation="alpha"}', values: 90+30x9}
      - {series: 'barrierwatch_monitor_up{installation="alpha"}', values: 1x9}
      - {series: 'barrierwatch_alert_active{installation="alpha",id="1",level="stop"}', values: 1x9}
      - {series: 'barrierwatch_alert_area{installation="alpha",id="1",area="sep"}', values: 1x9}
      - {series: 'barrierwatch_alert_superseded{installation="alpha",id="2",by="1"}', values: 1x9}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="BarrierwatchAbsent"}', value: 1}
          - {labels: '{alertname="BarrierwatchHeartbeat"}', value: 1}

  - name: two slow services on one installation
    interval: 30s
    input_series:
      - *valid
      - {series: 'barrierwatch_valid_until_timestamp_seconds{instance="w2",installation="alpha"}', values: 90+30x30}
      - *up
      - {series: 'barrierwatch_event_latency_seconds_bucket{instance="w1",le="5.0"}', values: 0+90x30}
      - {series: 'barrierwatch_event_latency_seconds_bucket{instance="w1",le="15.0"}', values: 0+100x30}
      - {series: 'barrierwatch_event_latency_seconds_bucket{instance="w1",le="+Inf"}', values: 0+100x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing",severity="warning"})
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="BarrierwatchMonitoredTwice"}', value: 1}
          - {labels: '{alertname="BarrierwatchFallingBehind"}', value: 1}

  - name: a service that nothing feeds, until its first event
    interval: 30s
    input_series:
      - {series: 'barrierwatch_valid_until_timestamp_seconds{instance="w1",installation="alpha"}', values: 90+30x40}
      - {series: 'barrierwatch_last_event_age_seconds{instance="w1",installation="alpha"}', values: _x34 1x6}
    alert_rule_test:
      - {eval_time: 14m, alertname: BarrierwatchNoEvents}
      - eval_time: 16m
        alertname: BarrierwatchNoEvents
        exp_alerts:
          - exp_labels: {installation: alpha, severity: critical, category: service}
            exp_annotations:
              summary: alpha has never had an event, so its figures say nothing about the plant.
              advice: Check the senders' address, token and topic prefix, and have each of them send its full state.
      - {eval_time: 19m, alertname: BarrierwatchNoEvents}
