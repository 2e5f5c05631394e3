"""Logs as sites have them: reading, mapping, sorting and replaying."""
