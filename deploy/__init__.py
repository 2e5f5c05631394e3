"""What runs Barrierwatch in production, and the generator of its Prometheus rules."""
