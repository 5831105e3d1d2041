"""Sweeps and Monte Carlo: a file in, a row for each flight out."""
