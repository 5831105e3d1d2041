# The four metrics and the predictive controller against lap time, with a loss at a random moment.
config: [one_rotor, realistic]
runs: 30
seed: 1
grid:
  controller:
    - {metric: full}
    - {metric: half_angle}
    - {metric: s2}
    - {metric: thrust_vector}
    - {type: predictive}
  trajectory.lap_time: [15, 12, 8, 5, 4]
random:
  faults.first.time: {uniform: [5, 10]}
  faults.first.rotors: {choice: [[1], [2], [3], [4], [1, 2], [3, 4]]}
