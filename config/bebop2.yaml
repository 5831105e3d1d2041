# Parrot's Bebop 2 as flown at TU Delft, with its rotors' aerodynamics and inertia.
# "Sun": the simulation in SihaoSun/INDI_Quadrotor_FTC.
/**:
  ros__parameters:
    vehicle:
      mass: 0.374                               # kg; Sun
      inertia: [1.448e-3, 1.255e-3, 2.520e-3]   # kg m²; Sun
      layout: plus                              # the default: the hubs take its place
      arm_length: 0.1445                        # m; from the hubs
      rotor_positions: [0.0875, -0.115, 0.0, -0.0875, 0.115, 0.0, 0.0875, 0.115, 0.0, -0.0875, -0.115, 0.0]  # m; Sun
      rotor_directions: [cw, cw, ccw, ccw]      # assumed
      thrust_coefficient: 1.9035e-6             # N/(rad/s)²; Sun
      moment_coefficient: 1.92e-8               # N m/(rad/s)²; Sun
      rotor_speed_min: 0.0                      # rad/s
      rotor_speed_max: 1200.0                   # rad/s; Sun
      motor_time_constant: 0.033                # s; Sun
      rotational_drag: 0.0                      # the rotors' drag does its work
      translational_drag: 0.0
      rotor_drag: 3.96e-5                       # kg/rad; Sun
      rotor_inflow: 7.7e-5                      # kg/rad; estimated, in RotorPy's ratio to k_d
      rotor_flapping: 4.64e-6                   # kg m/rad; Sun
      rotor_inertia: 8.0e-6                     # kg m²; Sun
      blades_feel_spin: true
      body_drag: [0.005, 0.005, 0.01]           # kg/m; estimated, as RotorPy's Hummingbird
      # Off, whichever vehicle came before.
      spin_drag: [0.0, 0.0, 0.0]
      axis_drag: [0.0, 0.0, 0.0]
      motor_time_constant_down: 0.0
    controller:
      # The Dragonfly's, which fly it on two rotors. `ftquad tune` finds none that do on three, and
      # its stiffer gains shake the motors or lose a fast lap under `field`.
      motor_lead: 1.0
      gains:
        position: [7.1, 7.1, 11.9]
        velocity: [2.4, 2.4, 6.7]
        attitude: [1.5, 1.5, 0.02]
        rate: [0.13, 0.13, 0.005]
