"""Read-only connectors from a plant's own systems to either service."""
