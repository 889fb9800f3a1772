"""The MAP3242's reference designs and benches."""
