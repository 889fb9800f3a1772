"""The chips and the design file, for other tools: KiCad, PySpice and editors."""
