"""The monitor and its drivers: Kafka, the embedded service and replay."""
