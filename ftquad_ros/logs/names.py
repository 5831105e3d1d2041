"""The names that the nodes write into messages, and that a reader of bags looks for."""

ROTORS = ("rotor_1", "rotor_2", "rotor_3", "rotor_4")
