# Gains, drags, lag and ramp fitted to the paper's 15 s and 5 s rows.
# Written by the first release's `ftquad calibrate --seed 0 --generations 320 --force-rate zero`.
# These are not the authors' values: see docs/replication.md.
/**:
  ros__parameters:
    controller.gains.position: [2.75, 2.75, 9.34]
    controller.gains.velocity: [0.877, 0.877, 6.22]
    controller.gains.attitude: [2.21, 2.21, 0.02]
    controller.gains.rate: [0.142, 0.142, 0.005]
    vehicle.translational_drag: 0.0733
    vehicle.rotational_drag: 0.00145
    vehicle.motor_time_constant: 0.0327
    trajectory.ramp_time: 1.12
    controller.force_rate: zero
    controller.limit_force: false
