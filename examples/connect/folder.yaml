# Open permits, exported every five minutes. The columns are an event's fields, so there is no mapping.
format: 1
installation: bravo
plant: ../logs/plant.yaml
sources:
  permits:
    folder: {path: exports, files: "permits*.csv", last_line: "END {rows} rows", max_age_minutes: 15}
    complete: true
