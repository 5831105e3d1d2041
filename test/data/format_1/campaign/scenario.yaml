/**:
  ros__parameters:
    controller:
      type: geometric
      metric: full
      gains:
        position: [7.1, 7.1, 11.9]
        velocity: [2.4, 2.4, 6.7]
        attitude: [1.5, 1.5, 0.02]
        rate: [0.13, 0.13, 0.005]
      force_rate: velocity
      motor_lead: 1.0
      fault_source: announced
      announcement_delay: 0.0
      on_fault: continue
      estimator:
        gyro_noise: 0.02
        accel_noise: 0.2
        threshold: 4.5
        least_loss: 0.12
      predictive:
        stages: 25
        stage_time: 0.04
        solve_rate: 100.0
        passes: 2
        trouble: 20.0
        tail: 0.2
        reach: 0.3
        force_observer: 15.0
        moment_observer: [25.0, 25.0, 4.0]
        weights:
          position: [14.0, 14.0, 80.0]
          velocity: [2.0, 2.0, 12.0]
          tilt: 8.0
          rate: [1.0, 1.0, 0.02]
          heading: 0.5
          thrust: 0.4
    trajectory:
      type: hover
      center: [0.0, 0.0, 2.5]
      radii: [2.0, 1.5, 0.5]
      start_time: 5.0
      lap_time: 15.0
      ramp_time: 2.0
      laps: 1
      speed: 1.0
    vehicle:
      mass: 0.25
      inertia: [0.000601, 0.000589, 0.001076]
      layout: plus
      arm_length: 0.1075
      thrust_coefficient: 5.99315e-07
      moment_coefficient: 4.26233e-09
      rotor_speed_min: 0.0
      rotor_speed_max: 1717.4
      motor_time_constant: 0.0
      rotational_drag: 0.0014535
      translational_drag: 0.08
    model_error:
      mass: 0.0
      inertia: 0.0
      translational_drag: 0.0
      rotational_drag: 0.0
    world:
      wind: [0.0, 0.0, 0.0]
      turbulence: 0.0
    sensors:
      position_noise: 0.0
      velocity_noise: 0.0
      attitude_noise: 0.0
      gyro_noise: 0.0
      accel_noise: 0.0
      gyro_range: 0.0
      latency: 0.0
    sim:
      rate: 500.0
      duration: 0.02
      seed: 0
      max_error: 5.0
      real_time_factor: 1.0
      lockstep: true
      command_timeout: 3.0
    faults:
      first:
        time: 0.0
        rotors: [1]
        effectiveness: 0.0
        ramp_time: 0.0
        stuck: false
