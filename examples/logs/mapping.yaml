# How the exports beside this file become events. Each table applies wherever its columns are found.
format: 1
tables:
  - kind: permit # permits.csv: a row for each permit
    interval: {start: Gyldig fra, end: Gyldig til, planned: true}
    fields:
      permit: AT-nr
      title: Beskrivelse
      area: {column: Område, values: {Brønnhode: wellhead, Prosess: process}}
      activity:
        column: Arbeidstype
        values: {Varmt arbeid*: hot_work, Åpning av HC-system: opening, Stillas: scaffolding}
      status: {column: Status, values: {Aktiv: active, Avsluttet: closed, Kansellert: cancelled}}
    scores: {competence: Kompetanse, time_pressure: Tidspress}

  - kind: inhibit # overrides.csv: a row for each override, some of them overlapping
    date_order: mdy
    interval: {start: Set, end: Removed}
    fields: {tag: Tag, until: Expires, compensation: Compensation, reason: Reason}

  - kind: barrier # alarms.csv: a row for each change
    skip: {Event: ACK}
    alarm: Condition
    fields:
      time: Timestamp
      tag: Point
      state: {column: Event, values: {ALM: degraded, FAULT: failed, RTN: ok}}

  - kind: condition # weather.jsonl: another system's own JSON
    fields: {time: observed, condition: {constant: wind}, value: mast.wind_ms}
