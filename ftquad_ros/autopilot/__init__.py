"""State estimator, fault detector, guidance and controller. Nothing here can reach the truth."""
