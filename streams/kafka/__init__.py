"""The Kafka service: Faust agents around the monitor, and the clients that feed and read its topics."""
