"""Files and overrides in, one checked and frozen Scenario out."""
