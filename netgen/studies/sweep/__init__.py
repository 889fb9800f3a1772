"""Many runs of one design: a grid, corners, assumptions and Monte Carlo.

`factors` says what varies, and `cases` turns that into runs. An engine (`local` or `cluster`) gives each to `job`,
and the `journal` keeps its record. `summary` reads the records back for the `report`.
"""
