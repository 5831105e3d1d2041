"""What is true, and hidden from the autopilot: faults, wind, noise and the errors of its model."""
