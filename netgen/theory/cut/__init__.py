"""Cuts one converter out of a designer's own circuit, and reduces it until lcapy can take it."""
