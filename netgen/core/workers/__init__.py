"""Runs many jobs side by side.

A job is a callable without arguments. `threads`, `processes` and `cluster` each have a kind of `Workers` for them,
and the `journal` keeps their results on disk, so that an interrupted study can resume.
"""
