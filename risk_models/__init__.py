"""The mathematics. No input or output beyond model files."""
