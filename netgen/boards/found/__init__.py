"""A board from a user's deck: its stages, strings and inputs are found from the connections to the chip's pins."""
