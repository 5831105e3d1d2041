# The default controller: the paper's, with its lab's gains for the Dragonfly.
# The gains are from arplaboratory/arpl_quadrotor_control_binary, apart from yaw.
/**:
  ros__parameters:
    controller:
      type: geometric
      metric: s2                      # full, half_angle, s2 or thrust_vector
      gains:
        position: [7.1, 7.1, 11.9]    # 1/s², per unit mass
        velocity: [2.4, 2.4, 6.7]     # 1/s, per unit mass
        attitude: [1.5, 1.5, 0.02]    # N m/rad
        rate: [0.13, 0.13, 0.005]     # N m s/rad
      force_rate: velocity            # Ḟ = jerk − k_p e_v
      motor_lead: 1.0                 # off, as in the paper
      max_tilt_deg: 60.0
      min_lift: 0.2                   # of the weight
      limit_force: true
