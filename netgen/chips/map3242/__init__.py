"""The MAP3242."""
