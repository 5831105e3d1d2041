"""The ftquad command: a thin file for each subcommand."""
