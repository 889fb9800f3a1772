"""The datasheet regression: benches at the pins of each model, and mutations that prove they can fail."""
