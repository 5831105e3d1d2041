# A layer that flies the predictive controller in place of the paper's.
/**:
  ros__parameters:
    controller:
      type: predictive
