global:
  scrape_interval: 10s # At most 60 s, or short transients can be missed.
  evaluation_interval: 10s

rule_files: [rules.yml, retired.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: barrierwatch
    authorization:
      credentials_file: /run/secrets/read_token
    # Each worker exports only the installations it owns, so every one of them must be listed.
    static_configs:
      - targets: ["worker:8080"]
