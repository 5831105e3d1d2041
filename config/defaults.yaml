# The other defaults: the paper's oval, in a perfect world, with no fault.
/**:
  ros__parameters:
    controller:
      fault_source: announced
      announcement_delay: 0.0     # s
      on_fault: continue
      estimator:                  # for fault_source: estimated
        gyro_noise: 0.02          # rad/s
        accel_noise: 0.2          # m/s²
        threshold: 4.5            # standard deviations
        least_loss: 0.12
    trajectory:
      type: oval
      center: [0.0, 0.0, 2.5]     # m
      radii: [2.0, 1.5, 0.5]      # m; the paper's
      start_time: 5.0             # s
      lap_time: 15.0              # s; the paper flies 15, 12, 8 and 5
      ramp_time: 2.0              # s; not published
      laps: 1
      speed: 1.0                  # m/s, to waypoints and goals
    model_error: {mass: 0.0, inertia: 0.0, translational_drag: 0.0, rotational_drag: 0.0}
    world:
      wind: [0.0, 0.0, 0.0]       # m/s
      turbulence: 0.0             # m/s
    sensors:
      position_noise: 0.0         # m
      velocity_noise: 0.0         # m/s
      attitude_noise: 0.0         # rad
      gyro_noise: 0.0             # rad/s
      accel_noise: 0.0            # m/s²
      gyro_range: 0.0             # rad/s; 0 is no limit
      latency: 0.0                # s
    sim:
      rate: 500.0                 # Hz
      seed: 0
      max_error: 5.0              # m
      real_time_factor: 1.0
      lockstep: true
      command_timeout: 3.0        # s
