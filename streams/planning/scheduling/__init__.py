"""Start times with no stop conflict, the least peak risk, and then the least accumulated risk."""
