"""Where to be: planned paths, and detours from them."""
