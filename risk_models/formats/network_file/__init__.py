"""Bayesian networks in BIF, Hugin NET and GeNIe XDSL files."""
