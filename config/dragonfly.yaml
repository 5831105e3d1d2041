# The default vehicle: the 250 g Dragonfly of the paper.
# "Lab": arplaboratory/RotorTM, rotor_tm_config/config/uav_params/snapdragonfly*.yaml.
/**:
  ros__parameters:
    vehicle:
      mass: 0.25                              # kg; lab
      inertia: [6.01e-4, 5.89e-4, 1.076e-3]   # kg m²; lab
      layout: plus                            # as in the paper
      arm_length: 0.1075                      # m; lab
      rotor_positions: null
      rotor_directions: null
      # The lab's bullnose propeller, 6.57222927e-9 N/rpm². Two of its stock ones cannot lift it.
      thrust_coefficient: 5.99315e-7          # N/(rad/s)²
      # 0.07 × the propeller's 0.1016 m × k_f, the rule in KumarRobotics/kr_mav_control.
      moment_coefficient: 4.26233e-9          # N m/(rad/s)²
      rotor_speed_min: 0.0                    # rad/s; the lab idles at 576, but a rotor must stop
      rotor_speed_max: 1717.4                 # rad/s; the lab's 16,400 rpm
      motor_time_constant: 0.0                # s; none in the paper, 0.05 in the lab
      rotational_drag: 1.4535e-3              # N m s; chosen for the paper's spin of −12 rad/s
      translational_drag: 0.08                # N s/m; chosen for its errors with no fault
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
