# As `field`, in gusts, with no rotor speeds, on a satellite fix, a barometer and a compass.
/**:
  ros__parameters:
    vehicle:
      assumed_motor_lag: 0.05               # s; only for a vehicle that has none
      command_delay: 0.004                  # s
      imu_position: [0.01, 0.0, 0.03]       # m
    world:
      wind: [3.0, 0.0, 0.0]                 # m/s
      turbulence: 1.0                       # m/s
    sensors:
      odometry: false
      satellite_rate: 10.0                  # Hz
      satellite_latency: 0.1                # s
      satellite_drift: 0.5                  # m
      satellite_velocity_noise: 0.1         # m/s
      barometer_rate: 50.0                  # Hz
      barometer_noise: 0.1                  # m
      barometer_drift: 0.3                  # m
      compass_rate: 100.0                   # Hz
      compass_noise: 1.0e-6                 # T
      gyro_noise: 0.02                      # rad/s
      gyro_range: 34.9                      # rad/s, which is 2000°/s
      gyro_bias: 0.003                      # rad/s
      gyro_vibration: [0.3, 0.1, 0.08]      # rad/s
      accel_noise: 0.2                      # m/s²
      accel_bias: 0.15                      # m/s²
      accel_vibration: [4.0, 3.0, 2.0]      # m/s²
      rotor_speeds: false
    model_error:
      mass: 0.05
      inertia: 0.1
      translational_drag: 0.1
      rotational_drag: -0.1
      rotor_thrust: [0.06, -0.03, -0.06, 0.03]
      imu_position: [0.002, 0.002, 0.002]   # m
    controller:
      state_source: estimated
      fault_source: estimated
