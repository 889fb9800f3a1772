"""The checks that a run is judged by."""
