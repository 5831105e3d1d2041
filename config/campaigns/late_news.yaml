# Survival against the delay with which a loss in the 5 s lap is announced.
config: [one_rotor, realistic]
set:
  controller.fault_source: announced
  trajectory.lap_time: 5
runs: 40
seed: 1
grid:
  controller.type: [geometric, predictive]
  controller.announcement_delay: [0, 0.02, 0.05, 0.1, 0.2, 0.5]   # s
random:
  faults.first.time: {uniform: [5, 10]}
  faults.first.rotors: {choice: [[1], [2], [3], [4], [1, 2], [3, 4]]}
