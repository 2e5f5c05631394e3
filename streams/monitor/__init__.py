"""The monitor: a state machine that reads no clock and does no input or output."""
