format: 1
timezone: UTC # of this database's times
tables:
  - kind: inhibit
    fields: {time: set_at, inhibit: number, tag: point, reason: why, status: {constant: active}}
