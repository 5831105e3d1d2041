"""One flight: the loop, its log and its summary."""
