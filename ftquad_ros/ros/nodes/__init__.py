"""The four nodes, and the parts that they are made of."""
