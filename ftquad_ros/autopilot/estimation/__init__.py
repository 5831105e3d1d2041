"""From readings to the state, the rotor speeds and the belief in each rotor."""
