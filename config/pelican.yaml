# The 1 kg AscTec Pelican, with gains that fly it on three rotors and on two.
# "RotorS": ethz-asl/rotors_simulator, rotors_description/urdf/pelican.xacro, which marks its
# values as not yet identified on a real vehicle.
/**:
  ros__parameters:
    vehicle:
      mass: 1.04                          # kg; RotorS: a body of 1.0 and four rotors of 0.01
      inertia: [0.01, 0.01, 0.02]         # kg m²; RotorS, for the body
      layout: plus
      arm_length: 0.21                    # m; RotorS
      rotor_positions: null
      rotor_directions: null
      thrust_coefficient: 9.9865e-6       # N/(rad/s)²; RotorS
      moment_coefficient: 1.59784e-7      # N m/(rad/s)²; RotorS's 0.016 m × k_f
      rotor_speed_min: 0.0                # rad/s
      rotor_speed_max: 838.0              # rad/s; RotorS
      motor_time_constant: 0.025          # s; the slower of RotorS's two
      # Not published. Chosen for a spin of 8 rad/s: at 12 these gains lose it under `realistic`.
      rotational_drag: 0.0204             # N m s
      translational_drag: 0.2             # N s/m; not published, chosen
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
        position: [6.0, 6.0, 11.9]
        velocity: [2.7, 2.7, 6.7]
        attitude: [10.0, 10.0, 0.36]
        rate: [0.6, 0.6, 0.1]
