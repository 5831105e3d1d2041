"""A module or folder for each controller, and the door through which all of them come."""
