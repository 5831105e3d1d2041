"""What a log says about its rotors, and how far that can be trusted."""
