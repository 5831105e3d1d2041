"""How a part declares its settings, and the kinds of value that they take."""
