# The kind of flight that shows a vehicle to `ftquad identify`: 20 s of brisk hops, turning as it goes.
/**:
  ros__parameters:
    trajectory:
      type: waypoints
      waypoints: [                          # m
        0.0, 0.0, 2.5,  0.6, 0.0, 2.5,  0.0, 0.0, 2.8,  0.0, 0.6, 2.5,
        0.0, 0.0, 2.5,  0.6, 0.0, 2.8,  0.0, 0.6, 2.5,  0.6, 0.6, 2.2,
        0.0, 0.0, 2.5,  0.0, 0.6, 2.8,  0.6, 0.6, 2.5,  0.0, 0.6, 2.2,
        0.6, 0.0, 2.5,  0.0, 0.0, 2.8,  0.6, 0.6, 2.5,  0.6, 0.0, 2.2,
        0.0, 0.0, 2.5,  0.0, 0.6, 2.8,  0.6, 0.0, 2.5,  0.0, 0.0, 2.5]
      start_time: 2.0                       # s
      speed: 1.5                            # m/s
      ramp_time: 0.5                        # s
      yaw: path
