"""A module for each command, with a function of the same name. Slow imports belong inside it."""
