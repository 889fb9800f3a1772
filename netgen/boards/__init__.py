"""A board as a chip and its stages, with the stimuli and faults that a design gives it."""
