"""The MAP3514D."""
