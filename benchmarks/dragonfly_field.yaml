# The baseline of field.py. Gains from ftquad_ros 0.1.0, written by
#   ftquad tune dragonfly field controller.fault_source:=announced controller.announcement_delay:=0.01 --flights 1200 --seed 0
# The worst RMSE, on a path and seeds that were not tuned on:
# rotors lost   before    after     after, 30% off
# none          0.237 m   0.110 m   0.110 m
# 1             lost      lost      lost
# 2             lost      lost      lost
# 3             lost      lost      lost
# 4             lost      lost      lost
# 1 and 2       0.226 m   0.138 m   0.199 m
# 3 and 4       0.213 m   0.121 m   0.159 m
# Found no gains that fly it with rotors 1; 2; 3; 4 lost. Other gains fly the first of those
# alone, so a search with more --flights may do better.
/**:
  ros__parameters:
    controller.gains.position: [9.92, 9.92, 11.8]
    controller.gains.velocity: [1.47, 1.47, 9.87]
    controller.gains.attitude: [0.527, 0.516, 0.02]
    controller.gains.rate: [0.018, 0.0176, 0.005]
    controller.motor_lead: 2.8
