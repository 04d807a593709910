"""Annealing, our extension of the paper: annealed SD-DDF, and plain Metropolis beside it."""
