"""The MAP3612."""
