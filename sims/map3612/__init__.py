"""The MAP3612: reference designs and datasheet benches."""
