# A 750 g racer on a rectangular frame, with thrust to spare.
# "LOTF": Learning on the Fly's default quadrotor, in lotf/objects/quadrotor_obj.py, as read in
# superboySB/learning_on_the_fly at 1130bd0.
/**:
  ros__parameters:
    vehicle:
      mass: 0.75                              # kg; LOTF
      inertia: [0.00241, 0.0018, 0.003759]    # kg m²; LOTF
      layout: plus                            # the default: the hubs take the place of these two
      arm_length: 0.125
      # m; LOTF. Front right, back left, front left, back right.
      rotor_positions: [0.075, -0.1, 0.0, -0.075, 0.1, 0.0, 0.075, 0.1, 0.0, -0.075, -0.1, 0.0]
      rotor_directions: [ccw, ccw, cw, cw]    # LOTF
      thrust_coefficient: 1.562522e-6         # N/(rad/s)²; LOTF
      moment_coefficient: 3.43755e-8          # N m/(rad/s)²; LOTF's 0.022 m × k_f
      rotor_speed_min: 0.0                    # rad/s; LOTF idles at 150, but a rotor must stop
      rotor_speed_max: 2332.0                 # rad/s; from LOTF's 8.5 N a rotor
      motor_time_constant: 0.033              # s; LOTF
      rotational_drag: 6.47e-3                # N m s; estimated, for a spin of 25 rad/s
      translational_drag: 0.24                # N s/m; estimated, the Dragonfly's scaled by mass
      # Off, whichever vehicle came before.
      rotor_drag: 0.0
      rotor_inflow: 0.0
      rotor_flapping: 0.0
      rotor_inertia: 0.0
      blades_feel_spin: false
      body_drag: [0.0, 0.0, 0.0]
      spin_drag: [0.0, 0.0, 0.0]
      axis_drag: [0.0, 0.0, 0.0]
      motor_time_constant_down: 0.0
    controller:                               # from `ftquad tune`
      motor_lead: 4.94
      gains:
        position: [26.1, 26.1, 12.5]
        velocity: [5.03, 5.03, 4.31]
        attitude: [3.81, 2.85, 0.0699]
        rate: [0.0933, 0.0697, 0.0175]
