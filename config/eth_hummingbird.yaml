# The AscTec Hummingbird of ETH Zurich's flights on three rotors and on two.
# "Mueller": Mueller and D'Andrea, "Relaxed hover solutions for multicopters", IJRR 2016.
/**:
  ros__parameters:
    vehicle:
      mass: 0.5                             # kg; Mueller
      inertia: [2.7e-3, 2.7e-3, 5.2e-3]     # kg m²; Mueller
      layout: plus
      arm_length: 0.17                      # m; Mueller
      rotor_positions: null
      rotor_directions: null
      thrust_coefficient: 6.41e-6           # N/(rad/s)²; Mueller
      moment_coefficient: 1.1e-7            # N m/(rad/s)²; Mueller
      rotor_speed_min: 176.6                # rad/s; Mueller's 0.2 N
      rotor_speed_max: 770.0                # rad/s; Mueller's 3.8 N
      motor_time_constant: 0.015            # s; Mueller
      rotational_drag: 0.0                  # `spin_drag` does its work
      translational_drag: 0.0               # Mueller has none, so the wind does not push it
      rotor_inertia: 1.5e-5                 # kg m²; Mueller
      blades_feel_spin: true
      spin_drag: [0.7e-4, 0.7e-4, 1.4e-4]   # N m s²; Mueller
      # Off, whichever vehicle came before.
      rotor_drag: 0.0
      rotor_inflow: 0.0
      rotor_flapping: 0.0
      body_drag: [0.0, 0.0, 0.0]
      axis_drag: [0.0, 0.0, 0.0]
      motor_time_constant_down: 0.0
    controller:
      # From `ftquad tune eth_hummingbird field`. They fly it on two rotors, and none found do on three.
      motor_lead: 1.0
      gains:
        position: [2.11, 2.11, 15.2]
        velocity: [4.95, 4.95, 11.0]
        attitude: [2.79, 2.79, 0.0967]
        rate: [0.179, 0.179, 0.0242]
      predictive:                           # searched on sudden losses under `field`
        stage_time: 0.027
        tail: 0.35
        trouble: 200.0
        moment_observer: [18.0, 18.0, 4.0]
        weights: {position: [120.0, 120.0, 90.0], velocity: [3.0, 3.0, 25.0], rate: [1.0, 1.0, 0.02], thrust: 0.3}
