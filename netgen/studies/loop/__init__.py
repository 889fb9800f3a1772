"""Loop gain: derived from the stage's state equations, and measured by injection on the switching circuit."""
