# The paper's Table II: the opposing rotors 1 and 2 are lost at 1 s, before the 15 s lap.
/**:
  ros__parameters:
    faults:
      first: {time: 1.0, rotors: [1, 2], effectiveness: 0.0}
