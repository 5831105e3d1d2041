"""Short ways to fly in this process."""

from ftquad_ros import fly, load_scenario

RATE = 500  # Hz, the default


def flown(*configs, **sections):
    return fly(load_scenario(*configs, overrides=sections))


def observed(*configs, command=None, **sections):
    """The log and every Observation of a flight on one command, by default the first speeds."""
    seen = []

    class Witness:
        def step(self, observation):
            seen.append(observation)
            return command or seen[0].rotor_speeds

    return fly(load_scenario(*configs, overrides=sections), Witness()).log, seen


def health(*rotors, left=0.0):
    return [left if rotor in rotors else 1.0 for rotor in (1, 2, 3, 4)]
