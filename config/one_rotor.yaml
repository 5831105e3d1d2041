# The paper's Table I: rotor 1 is lost at 1 s, before the 15 s lap.
/**:
  ros__parameters:
    faults:
      first: {time: 1.0, rotors: [1], effectiveness: 0.0}
