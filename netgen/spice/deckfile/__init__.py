"""Reads a user's whole deck as data: its statements, and then its parts as one flat list."""
