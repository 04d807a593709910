"""The dynamics in plain NumPy, as the paper states them: all fields anew at every step."""
