"""A whole test plan on one board, and one verdict over it.

`subject` says what is tested, and `operation`, `dimming` and `faults` list the tests. `study` gives each `job` to the
workers, and its record keeps a `picture`. `judging`, `curves`, `stresses` and `advice` make a `result` of those.
"""
