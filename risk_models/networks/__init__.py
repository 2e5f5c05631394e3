"""Bayesian networks: barrier conditions from weights and scores, and general networks from tables."""
