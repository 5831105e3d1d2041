# Rotational drag, which sets the spin, against the gyro's range.
config: [one_rotor, realistic]
set:
  trajectory.lap_time: 8
runs: 60
seed: 1
grid:
  sensors.gyro_range: [8.7, 17.5, 34.9, 69.8]   # rad/s: 500 to 4000°/s
  # N m s. The spin under `realistic` is about 0.02 / this: from 68 down to 7 rad/s.
  vehicle.rotational_drag: [3.0e-4, 5.0e-4, 8.0e-4, 1.4535e-3, 2.0e-3, 3.0e-3]
random:
  faults.first.rotors: {choice: [[1], [2], [3], [4], [1, 2], [3, 4]]}
