"""Faults inflicted on running services, and the checks that they must pass all the same."""
