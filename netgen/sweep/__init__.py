"""Many runs of one design: grids, corners and Monte Carlo."""
