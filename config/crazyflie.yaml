# The 27 g Bitcraze Crazyflie 2, whose two rotors only just lift it.
# "GPD": utiasDSL/gym-pybullet-drones, gym_pybullet_drones/assets/cf2x.urdf.
# "Firmware": bitcraze/crazyflie-firmware, src/modules/src/power_distribution_quadrotor.c.
/**:
  ros__parameters:
    vehicle:
      mass: 0.027                             # kg; GPD
      inertia: [1.4e-5, 1.4e-5, 2.17e-5]      # kg m²; GPD
      layout: x                               # rotors 1 to 4 are its M1, M3, M4 and M2
      arm_length: 0.0397                      # m; GPD
      rotor_positions: null
      rotor_directions: [ccw, ccw, cw, cw]    # firmware
      thrust_coefficient: 2.8816e-8           # N/(rad/s)²; GPD's 3.16e-10 N/rpm²
      moment_coefficient: 7.2404e-10          # N m/(rad/s)²; GPD's 7.94e-12 N m/rpm²
      rotor_speed_min: 0.0                    # rad/s
      rotor_speed_max: 2274.0                 # rad/s; from GPD's thrust of 2.25 times the weight
      motor_time_constant: 0.072              # s; RotorPy 3.0.0, vehicles/crazyflie_params.py
      rotational_drag: 2.66e-4                # N m s; estimated, for a spin of 25 rad/s
      translational_drag: 0.0086              # N s/m; estimated, the Dragonfly's scaled by mass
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
    # From `ftquad tune`. On three rotors they do not bear a lag and an inertia that are 30% off.
    controller:
      motor_lead: 14.7
      gains:
        position: [10.1, 10.1, 15.9]
        velocity: [2.04, 2.04, 4.13]
        attitude: [0.0514, 0.0514, 0.000404]
        rate: [0.00173, 0.00173, 0.000101]
