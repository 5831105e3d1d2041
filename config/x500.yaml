# PX4's 2 kg Holybro X500, which has no level hover once a rotor is lost.
# "PX4": PX4/PX4-gazebo-models, models/x500/model.sdf and models/x500_base/model.sdf.
/**:
  ros__parameters:
    vehicle:
      mass: 2.064                             # kg; PX4: a body of 2.0 and four rotors of 0.016
      inertia: [0.02167, 0.02167, 0.04]       # kg m²; PX4, for the body
      layout: x                               # the rotors are numbered as PX4's motors are
      arm_length: 0.246                       # m; PX4's hubs are at ±0.174, ±0.174
      rotor_positions: null
      rotor_directions: [ccw, ccw, cw, cw]    # PX4
      thrust_coefficient: 8.54858e-6          # N/(rad/s)²; PX4
      moment_coefficient: 1.36777e-7          # N m/(rad/s)²; PX4's 0.016 m × k_f
      rotor_speed_min: 0.0                    # rad/s
      rotor_speed_max: 1000.0                 # rad/s; PX4
      motor_time_constant: 0.025              # s; the slower of PX4's two
      # Both are estimated from PX4's rotor drag, k_d = 8.06428e-5 N/(rad/s)/(m/s).
      rotational_drag: 0.0098                 # N m s; k_d d² Σω, with two rotors at their most
      translational_drag: 0.25                # N s/m; k_d Σω, in a healthy hover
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
    controller:                               # from `ftquad tune`, for healthy flight
      motor_lead: 2.08
      gains:
        position: [23.3, 23.3, 12.6]
        velocity: [3.03, 3.03, 7.08]
        attitude: [10.5, 10.5, 0.744]
        rate: [0.944, 0.944, 0.186]
