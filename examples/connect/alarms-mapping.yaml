# A gas alarm is no fault of its detector. Any alarm that is suppressed or shelved is an inhibit all the same.
format: 1
tables:
  - kind: barrier
    skip: {condition_name: Gas*}
    fields: {time: read_at, tag: source_name, state: {column: active, values: {true: failed, false: ok}}}
