"""The HTTP layer that the embedded service and the Kafka worker share."""
