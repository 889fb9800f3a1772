"""Many runs of one design: a grid, corners, assumptions and Monte Carlo.

`factors` says what varies, and `variants` turns that into runs. The `study` gives each to a worker as a `job`,
and keeps its record in a journal. `summary` reads the records back.
"""
