"""Multilevel bisection, which `auto` uses. This is classical local search, not a network."""
