# The 0.7 kg AscTec Hummingbird, with gains that fly it on three rotors and on two.
# "RotorS": ethz-asl/rotors_simulator, rotors_description/urdf/hummingbird.xacro.
/**:
  ros__parameters:
    vehicle:
      mass: 0.716                         # kg; RotorS: a body of 0.68 and four rotors of 0.009
      inertia: [0.007, 0.007, 0.012]      # kg m²; RotorS, for the body
      layout: plus
      arm_length: 0.17                    # m; RotorS
      rotor_positions: null
      rotor_directions: null
      thrust_coefficient: 8.54858e-6      # N/(rad/s)²; RotorS
      moment_coefficient: 1.36777e-7      # N m/(rad/s)²; RotorS's 0.016 m × k_f
      rotor_speed_min: 0.0                # rad/s
      rotor_speed_max: 838.0              # rad/s; RotorS
      motor_time_constant: 0.025          # s; the slower of RotorS's two
      rotational_drag: 9.365e-3           # N m s; not published, chosen for a spin of 12 rad/s
      translational_drag: 0.21            # N s/m; not published, the Dragonfly's scaled by mass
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
    controller:                           # tuned here
      motor_lead: 2.0
      gains:
        position: [7.0, 7.0, 11.9]
        velocity: [2.4, 2.4, 6.7]
        attitude: [4.4, 4.4, 0.22]
        rate: [0.35, 0.35, 0.06]
