"""From requirements to a design: each part's module chooses its components, and the rest is shared."""
