"""How the simulator and a controller keep in step."""
