# Gains, drags, lag and ramp fitted to the paper's 15 s and 5 s rows.
# Written by `ftquad calibrate --seed 0 --generations 45`. These are not the authors' values: see docs/replication.md.
/**:
  ros__parameters:
    controller.gains.position: [2.71, 2.71, 6.78]
    controller.gains.velocity: [0.982, 0.982, 10.5]
    controller.gains.attitude: [2.1, 2.1, 0.02]
    controller.gains.rate: [0.141, 0.141, 0.005]
    vehicle.translational_drag: 0.0748
    vehicle.rotational_drag: 0.00145
    vehicle.motor_time_constant: 0.0306
    trajectory.ramp_time: 1.14
    controller.force_rate: zero
