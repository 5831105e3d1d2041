"""Many flights: the paper, calibration and campaigns."""
