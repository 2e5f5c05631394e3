"""Model files: plant files, Open-PSA models and Bayesian networks."""
