# For `worker --mapping`: the table of site.sql, on PostgreSQL behind Debezium with the topic prefix `site`.
format: 1
installation: bravo
topics: [site.public.overrides, __debezium-heartbeat.site]
epoch: local # a timestamp with no zone comes as if it were UTC
tables:
  - kind: inhibit
    interval: {start: set_at, end: removed_at}
    fields: {inhibit: number, tag: point, reason: why}
