# A layer for a flight in a lab: a shaken IMU, late odometry and unequal rotors. Nothing is announced.
# docs/field.md says where each level comes from. A vehicle's own lag and gains win, in either order.
/**:
  ros__parameters:
    vehicle:
      assumed_motor_lag: 0.05               # s; only for a vehicle that has none
      command_delay: 0.004                  # s
      imu_position: [0.01, 0.0, 0.03]       # m
    world:
      wind: [3.0, 0.0, 0.0]                 # m/s
    sensors:
      position_noise: 0.002                 # m
      velocity_noise: 0.01                  # m/s
      attitude_noise: 0.005                 # rad
      odometry_rate: 100.0                  # Hz
      latency: 0.02                         # s
      gyro_noise: 0.02                      # rad/s
      gyro_range: 34.9                      # rad/s, which is 2000°/s
      gyro_bias: 0.003                      # rad/s
      gyro_vibration: [0.3, 0.1, 0.08]      # rad/s
      accel_noise: 0.2                      # m/s²
      accel_bias: 0.15                      # m/s²
      accel_vibration: [4.0, 3.0, 2.0]      # m/s²
      rotor_speed_noise: 0.002
      rotor_speed_latency: 0.004            # s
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
