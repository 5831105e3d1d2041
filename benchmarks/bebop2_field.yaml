# The baseline of field.py. Gains from ftquad_ros 0.1.0, written by
#   ftquad tune bebop2 field controller.fault_source:=announced controller.announcement_delay:=0.01 --flights 1200 --seed 0
# The worst RMSE, on a path and seeds that were not tuned on:
# rotors lost   before    after     after, 30% off
# none          0.218 m   0.179 m   0.277 m
# 1             lost      lost      lost
# 2             lost      lost      lost
# 3             lost      lost      lost
# 4             lost      lost      lost
# 1 and 2       lost      lost      lost
# 3 and 4       lost      lost      lost
# Found no gains that fly it with rotors 1; 2; 3; 4; 1 and 2 lost. The cause was not found. It did
# not help to ease any one of: the motor lag; the delay; late news of the fault, or none; the
# wind; too little thrust to spare.
# These gains flew in the search, but fail the check with rotors 3 and 4 lost.
# At an end of the range searched: controller.gains.position (z), controller.gains.velocity (z),
# controller.gains.attitude (x, y), controller.gains.rate (x, y), controller.motor_lead.
/**:
  ros__parameters:
    controller.gains.position: [14.7, 14.7, 40.0]
    controller.gains.velocity: [5.3, 5.3, 15.0]
    controller.gains.attitude: [5.79, 5.02, 0.0469]
    controller.gains.rate: [0.434, 0.377, 0.0117]
    controller.motor_lead: 8.25
