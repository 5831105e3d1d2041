"""A nonlinear predictive controller. `ilqr` and `box_qp` know nothing of quadrotors."""
