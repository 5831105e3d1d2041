# A layer that flies the predictive controller in place of the paper's.
# Its numbers are also the defaults of these keys.
/**:
  ros__parameters:
    controller:
      type: predictive
      predictive:
        stages: 25
        stage_time: 0.04                    # s
        solve_rate: 100.0                   # Hz
        passes: 2
        trouble: 3.0
        tail: 0.2                           # s
        reach: 0.5                          # m
        force_observer: 4.0                 # rad/s
        moment_observer: [60.0, 60.0, 4.0]  # rad/s
        weights:
          position: [10.0, 10.0, 14.0]      # 1/m
          velocity: [2.0, 2.0, 2.0]         # s/m
          tilt: 3.0                         # 1/rad
          rate: [0.1, 0.1, 0.02]            # s/rad
          heading: 0.5                      # 1/rad
          thrust: 0.6                       # per quarter of the weight
