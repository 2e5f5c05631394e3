"""Expert judgement: fuzzy numbers, panels, pairwise comparison and confidence."""
