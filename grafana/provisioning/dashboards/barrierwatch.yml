apiVersion: 1
providers:
  - name: barrierwatch
    folder: Barrierwatch
    type: file
    options:
      path: /etc/grafana/dashboards
