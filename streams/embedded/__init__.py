"""The embedded service: events by HTTP, a SQLite journal, no broker."""
