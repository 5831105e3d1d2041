"""A diagnosis as text, and as a page with its evidence."""
