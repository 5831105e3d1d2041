"""Reading what was recorded of a flight. Nothing here needs ROS."""
