"""Stages, and running them in order as plain Python or as machine code. It knows no quadrotor."""
