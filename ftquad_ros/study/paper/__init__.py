"""The flights of the paper: reproducing them, calibrating on them, judging its claims."""
