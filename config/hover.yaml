# A hover that waits for you to fail a rotor.
# The nodes fly it until they are stopped, and `ftquad fly` for 20 s.
/**:
  ros__parameters:
    trajectory:
      type: hover
