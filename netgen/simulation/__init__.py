"""One run: its plan, its warm start, its result and its checks."""
