"""For each part, its reference designs and its datasheet benches."""
