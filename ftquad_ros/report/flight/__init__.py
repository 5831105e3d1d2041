"""The page, replay and animation of recorded flights."""
