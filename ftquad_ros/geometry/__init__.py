"""Vectors and rotations, as pure functions over tuples of floats."""
