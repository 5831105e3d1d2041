"""What the autopilot decides, from measurements and its own idea of the vehicle."""
