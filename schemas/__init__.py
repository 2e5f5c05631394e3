"""What crosses a boundary: events, the plant file, the journal and results."""
