"""Reading and checking the plant file."""
