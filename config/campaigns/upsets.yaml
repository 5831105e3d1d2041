# Recovery from a random attitude at rest, with motor lag and one or two rotors lost.
config: [upset]
set:
  sim.duration: 12                  # s, so that one which has not recovered reaches the ground
  vehicle.motor_time_constant: 0.05
  controller.motor_lead: 4          # the geometric controller needs it with this lag
runs: 200
seed: 1
grid:
  controller.type: [geometric, predictive]
  faults.first.rotors: [[1], [1, 2]]
random:
  initial.orientation: {orientation: uniform}
