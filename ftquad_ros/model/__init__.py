"""What both sides know: the airframe, its equations and what its sensors read."""
