"""Expected values: state equations from lcapy, solved for the periodic steady state."""
