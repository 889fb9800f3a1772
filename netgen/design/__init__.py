"""The design file: its fields, and how it is read."""
