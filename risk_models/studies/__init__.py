"""Study files: reading them, running them, and lending their results to a plant file."""
