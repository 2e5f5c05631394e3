"""Decisions before the work starts. Everything here works on a fork, and leaves the monitor as it was."""
