# A layer with motor lag, wind, noise and model error, in which no fault is announced.
/**:
  ros__parameters:
    vehicle:
      motor_time_constant: 0.05   # s; the Dragonfly's, from its lab
    world:
      wind: [3.0, 0.0, 0.0]       # m/s
    sensors:                      # standard deviations a sample and axis
      position_noise: 0.002       # m
      velocity_noise: 0.01        # m/s
      attitude_noise: 0.005       # rad
      gyro_noise: 0.02            # rad/s
      accel_noise: 0.2            # m/s²
      gyro_range: 34.9            # rad/s, which is 2000°/s
    model_error: {mass: 0.05, inertia: 0.1, translational_drag: 0.1, rotational_drag: -0.1}
    controller:
      fault_source: estimated
      motor_lead: 4.0             # without it, this lag crashes the vehicle when one rotor is lost
