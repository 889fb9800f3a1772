"""Python in the loop: coroutines that drive a board while ngspice simulates it."""
