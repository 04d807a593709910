"""The dynamics compiled with Numba. Python checks and allocates; the kernels only loop."""
