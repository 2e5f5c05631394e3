"""Seeded, realistic logs for any plant file."""
