# Beihang University's 250 mm quadrotor, whose real flights with a rotor cut are public.
# "Ke": the simulation in RflyBUAA/DegradedControl.
/**:
  ros__parameters:
    vehicle:
      mass: 0.752                           # kg; Ke
      inertia: [5.6e-3, 5.6e-3, 10.4e-3]    # kg m²; Ke
      layout: x
      arm_length: 0.125                     # m; Ke
      rotor_positions: null
      rotor_directions: null
      thrust_coefficient: 1.345e-6          # N/(rad/s)²; Ke
      moment_coefficient: 2.233e-8          # N m/(rad/s)²; Ke's 0.0166 m × k_f
      rotor_speed_min: 0.0                  # rad/s
      rotor_speed_max: 2514.0               # rad/s; Ke's 8.5 N
      motor_time_constant: 0.025            # s; Ke
      rotational_drag: 0.0                  # `axis_drag` does its work
      translational_drag: 0.0
      rotor_inertia: 8.85e-6                # kg m²; Ke
      blades_feel_spin: true
      body_drag: [0.055, 0.055, 0.055]      # kg/m; Ke
      axis_drag: [1.0e-3, 1.0e-3, 6.0e-5]   # N m s²; Ke
      # Off, whichever vehicle came before.
      rotor_drag: 0.0
      rotor_inflow: 0.0
      rotor_flapping: 0.0
      spin_drag: [0.0, 0.0, 0.0]
      motor_time_constant_down: 0.0
    controller:
      # From `ftquad tune beihang250 field`. They fly it on two rotors, and none found do on three.
      motor_lead: 1.77
      gains:
        position: [6.54, 6.54, 20.3]
        velocity: [5.66, 5.66, 3.9]
        attitude: [8.22, 8.22, 0.193]
        rate: [0.719, 0.719, 0.0484]
