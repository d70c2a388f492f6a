"""Choosing load, deflection and time in a file's blocks, and telling its specimens apart."""
