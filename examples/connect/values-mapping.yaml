format: 1
tables:
  - kind: barrier
    only: {signal: healthy}
    fields: {time: read_at, tag: tag, state: {column: value, values: {true: ok, false: failed}}}
  - kind: inhibit
    only: {signal: bypassed}
    fields: {time: read_at, tag: tag, status: {column: value, values: {true: active, false: removed}}}
  - kind: condition
    only: {signal: wind}
    fields: {time: read_at, condition: signal, value: value}
