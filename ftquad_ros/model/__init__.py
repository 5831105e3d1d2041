"""What is true: the vehicle, its rotors and faults, the air and the sensors."""
