"""A study's results for people: one outline, printed on a terminal or written as a web page."""
