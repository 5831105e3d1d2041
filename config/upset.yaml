# Starts at rest, upside down and 10 m up, with rotor 1 lost. Layer `predictive` over it.
/**:
  ros__parameters:
    trajectory: {type: hover, center: [0.0, 0.0, 10.0]}
    initial: {orientation: [1.0, 0.0, 0.0, 0.0]}    # x, y, z, w: half a turn about x
    faults:
      first: {time: 0.0, rotors: [1], effectiveness: 0.0}
    sim: {duration: 6.0, max_error: 15.0}
