"""Examples of controllers for `ledspice cosim`."""
