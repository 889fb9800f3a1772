"""The loop gain, derived from a stage's state equations."""
