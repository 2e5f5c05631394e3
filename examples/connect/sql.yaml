# Overrides from a view that lists what is open. site.sql makes the database.
format: 1
installation: bravo
plant: ../logs/plant.yaml
sources:
  overrides:
    sql: {url: "sqlite:///site.db", query: "select * from open_overrides"}
    # sql: {url: "postgresql+psycopg://reader@db/permits", password_file: db.password, query: ...}
    every_seconds: 30
    complete: true
    mapping: overrides-mapping.yaml
