"""The MAP3514D: reference designs and datasheet benches."""
