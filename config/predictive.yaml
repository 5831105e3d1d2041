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
        trouble: 20.0
        tail: 0.2                           # s
        reach: 0.3                          # m
        force_observer: 15.0                # rad/s
        moment_observer: [25.0, 25.0, 4.0]  # rad/s
        weights:
          position: [14.0, 14.0, 80.0]      # 1/m; height comes first
          velocity: [2.0, 2.0, 12.0]        # s/m
          tilt: 8.0                         # 1/rad
          rate: [1.0, 1.0, 0.02]            # s/rad
          heading: 0.5                      # 1/rad
          thrust: 0.4                       # per quarter of the weight
