"""Prometheus metrics. One catalogue feeds the exporter, the alerting rules, the dashboards and the docs."""
