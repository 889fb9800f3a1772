"""What a chip is: its ratings, its pins, and a macromodel built from shared blocks.

Nothing here knows a simulator. These modules are ledspice's internals; the stable API is `netgen`.
"""
